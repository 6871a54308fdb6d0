/* Restores the saved state at the start, with the config, and saves it when it changes. */
#ifndef DAEMON_STATE_STATE_H
#define DAEMON_STATE_STATE_H

#include "daemon/daemon.h"

extern const Service state_service;

#endif

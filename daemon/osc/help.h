/* /help: the table of addresses, for programs that have only OSC. */
#ifndef DAEMON_OSC_HELP_H
#define DAEMON_OSC_HELP_H

#include "daemon/daemon.h"

extern const Service help_service;

#endif

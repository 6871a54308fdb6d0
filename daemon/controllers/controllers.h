/* Controllers with addresses of their own: takes their moves to the mapped addresses, and feeds
 * changes back so that their faders follow. */
#ifndef DAEMON_CONTROLLERS_CONTROLLERS_H
#define DAEMON_CONTROLLERS_CONTROLLERS_H

#include "daemon/daemon.h"

extern const Service controllers_service;

#endif

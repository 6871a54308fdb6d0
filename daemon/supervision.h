/* The daemon's start, health and end: /quit, and systemd's readiness, status and watchdog. */
#ifndef DAEMON_SUPERVISION_H
#define DAEMON_SUPERVISION_H

#include "daemon/daemon.h"

extern const Service supervision_service;

/* Tells systemd, if it is listening, as sd_notify(3) does. */
void supervision_notify(const char *state);

#endif

/* OSC over TCP. Each connection is a peer, and is answered in the framing that it uses. */
#ifndef DAEMON_OSC_TCP_H
#define DAEMON_OSC_TCP_H

#include "daemon/daemon.h"

extern const Service tcp_service;

#endif

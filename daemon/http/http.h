/* The HTTP port: the web page, OSCQuery, and OSC over WebSocket. */
#ifndef DAEMON_HTTP_HTTP_H
#define DAEMON_HTTP_HTTP_H

#include "daemon/daemon.h"

extern const Service http_service;

#endif

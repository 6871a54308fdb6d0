/* What lies at each URL. Routes of our own begin with "/_", as no OSC address does. */
#ifndef DAEMON_HTTP_ROUTES_H
#define DAEMON_HTTP_ROUTES_H

#include "daemon/http/response.h"

Response route(const Request *request);

#endif

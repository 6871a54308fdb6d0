/* What lies at each URL. Routes of our own begin with "/_", as no OSC address does. */
#ifndef DAEMON_HTTP_ROUTES_H
#define DAEMON_HTTP_ROUTES_H

#include "daemon/http/response.h"

#define BAD_METHOD                                                                                 \
    "only GET and HEAD are served, and PUT for uploads; to change anything else, send OSC to the " \
    "OSC port or over a WebSocket"

Response route(const Request *request);

#endif

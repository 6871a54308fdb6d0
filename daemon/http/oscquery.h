/* OSCQuery, as Vidvox's proposal has it: https://github.com/Vidvox/OSCQueryProposal */
#ifndef DAEMON_HTTP_OSCQUERY_H
#define DAEMON_HTTP_OSCQUERY_H

#include "daemon/http/response.h"

/* The node at the request's path with all that lies under it, one attribute of it, or HOST_INFO. */
Response query_respond(const Request *request);

#endif

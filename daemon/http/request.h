/* One request and its response, after which the connection closes. */
#ifndef DAEMON_HTTP_REQUEST_H
#define DAEMON_HTTP_REQUEST_H

#include "daemon/http/response.h"
#include "daemon/osc/network.h"

#include <libwebsockets.h>

enum { MAX_TARGET_SIZE = 512 }; /* of a path, and of a query */

typedef enum {
    EXCHANGE_SILENT, /* no whole request has come */
    EXCHANGE_ASKED,
    EXCHANGE_MAKING,
    EXCHANGE_HEAD,
    EXCHANGE_BODY,
} ExchangeStage;

/* It starts zeroed. Clear its `response` at the end. */
typedef struct {
    ExchangeStage stage;
    char path[MAX_TARGET_SIZE];
    char query[MAX_TARGET_SIZE];
    bool wants_html;
    bool wants_body;
    KeyId key; /* that its query holds */
    Response response;
    size_t sent;
} Exchange;

/* Whether the headers that have come are those of a request that may be served. If not, this has
 * logged and sent the refusal, and the connection is to be closed. */
bool exchange_admit(Exchange *exchange, struct lws *socket, Daemon *daemon, const NetAddress *from);
/* The same for a WebSocket, which is only for those who have some rights. */
bool exchange_admit_upgrade(Exchange *exchange, struct lws *socket, Daemon *daemon,
                            const NetAddress *from);

/* Notes the request, whose path the library has decoded. */
void exchange_begin(Exchange *exchange, struct lws *socket, const char *path);
/* Makes the response to an EXCHANGE_ASKED, or has a worker start on it. */
void exchange_route(Exchange *exchange, Daemon *daemon, TxWorkerPool *pool, const NetAddress *from);
/* True once, when the response has become ready to be written. */
bool exchange_poll(Exchange *exchange);
/* For when the socket is writable. False when it is to be closed. */
bool exchange_write(Exchange *exchange, struct lws *socket);

#endif

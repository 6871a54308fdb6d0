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
    EXCHANGE_STARVED, /* the response's source has nothing yet */
} ExchangeStage;

/* It starts zeroed. Clear it at the end. */
typedef struct {
    ExchangeStage stage;
    char path[MAX_TARGET_SIZE];
    char query[MAX_TARGET_SIZE];
    bool wants_html;
    bool wants_body;
    bool is_put;
    int64_t body_size;
    TX_ARRAY(char) received; /* of the request's body, and not yet passed on */
    bool is_paused;          /* no more of it is read for now */
    KeyId key;               /* that its query holds */
    Response response;
    uint64_t sent;
} Exchange;

void exchange_clear(Exchange *exchange);

/* Whether the headers that have come are those of a request that may be served. If not, this has
 * logged and sent the refusal, and the connection is to be closed. */
bool exchange_admit(Exchange *exchange, struct lws *socket, Daemon *daemon, const NetAddress *from);
/* The same for a WebSocket, which is only for those who have some rights. */
bool exchange_admit_upgrade(Exchange *exchange, struct lws *socket, Daemon *daemon,
                            const NetAddress *from);

/* Notes the request, whose path the library has decoded. */
void exchange_begin(Exchange *exchange, struct lws *socket, const char *path);
/* Takes a piece of the request's body. False when out of memory. */
bool exchange_receive(Exchange *exchange, struct lws *socket, const void *bytes, size_t size);
/* Makes the response to an EXCHANGE_ASKED, or has a worker start on it. */
void exchange_route(Exchange *exchange, Daemon *daemon, Workers workers, const NetAddress *from);
/* Moves it on, after each turn of the loop. True if that has given the library work. */
bool exchange_poll(Exchange *exchange, struct lws *socket);
/* For when the socket is writable. False when it is to be closed. */
bool exchange_write(Exchange *exchange, struct lws *socket);

#endif

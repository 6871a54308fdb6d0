/* Drives libwebsockets from the daemon's poll loop.
 *
 * Debian builds the library without its hooks for a foreign loop, so it cannot tell us which events
 * it waits for. Instead an edge-triggered epoll set says when anything has happened on one of its
 * sockets, and it then polls for itself, without waiting, until it falls quiet. An edge comes only
 * once, so no socket that it chooses to ignore can make the loop spin. */
#ifndef DAEMON_HTTP_LWS_POLL_H
#define DAEMON_HTTP_LWS_POLL_H

#include "base/error.h"
#include "daemon/loop.h"

#include <libwebsockets.h>

typedef struct {
    Loop *loop;
    struct lws_protocols protocols[2];
    struct lws_context *context; /* NULL unless it is open */
    int edges;
    int passes_due;
} LwsPoll;

/* `callback` finds `user` with lws_context_user(). */
TxStatus poller_open(LwsPoll *poller, Loop *loop, unsigned max_sockets,
                     lws_callback_function *callback, void *user, TxError *error);
/* Sends what can still be sent, and closes the sockets. Accepts a poller that is zeroed, or failed
 * to open. */
void poller_close(LwsPoll *poller);

/* Takes over the descriptor, even when it returns NULL. */
struct lws *poller_adopt(LwsPoll *poller, int descriptor);

/* Says that the library may have work: it has just called back, or has been asked for something.
 * It does that work in the loop's next turn. */
void poller_wake(LwsPoll *poller);

#endif

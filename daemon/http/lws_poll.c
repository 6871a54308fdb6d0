#include "daemon/http/lws_poll.h"

#include "daemon/linux.h"
#include "os/clock.h"

#include <limits.h>
#include <unistd.h>

enum {
    /* The library answers a ping or a close without calling back: it reads in one pass, writes in
     * the next, and may close in a third. */
    QUIET_PASSES = 3,
    OWN_DESCRIPTORS = 4,      /* that the library opens for itself, with room to spare */
    MAX_HEADER_BYTES = 16384, /* cookies of other programs on localhost come here too */
    WITHOUT_WAITING = -1,
};

/* A pass reads 4 kB of a socket at most, and none begins after this long, so that a flood holds up
 * no one. */
static const double LONGEST_RUN_S = 0.005;

static void run(void *context)
{
    LwsPoll *poller = context;
    const double until_s = tx_monotonic_s() + LONGEST_RUN_S;
    while (poller->passes_due > 0) {
        poller->passes_due--;
        lws_service(poller->context, WITHOUT_WAITING);
        if (tx_monotonic_s() > until_s)
            break;
    }
    if (poller->passes_due > 0)
        loop_after(poller->loop, 0, run, poller);
    else
        loop_cancel(poller->loop, run, poller);
}

void poller_wake(LwsPoll *poller)
{
    poller->passes_due = QUIET_PASSES;
    loop_after(poller->loop, 0, run, poller);
}

static void take_edges(void *context, int descriptor, short events)
{
    (void)events;
    edges_clear(descriptor);
    poller_wake(context);
}

TxStatus poller_open(LwsPoll *poller, Loop *loop, unsigned max_sockets,
                     lws_callback_function *callback, void *user, TxError *error)
{
    /* With a smaller packet size the library would stop short of filling a socket, and so leave
     * work for which no edge comes. */
    *poller = (LwsPoll){loop,
                        {{.name = "http", .callback = callback, .tx_packet_size = INT_MAX / 2}},
                        .edges = edges_open()};
    if (poller->edges < 0)
        return tx_fail_errno(error, "the HTTP port");
    const struct lws_context_creation_info setup = {
        .protocols = poller->protocols,
        .port = CONTEXT_PORT_NO_LISTEN_SERVER,
        .max_http_header_data = MAX_HEADER_BYTES,
        .gid = -1,
        .uid = -1,
        .user = user,
        /* Without a limit it makes a table as large as the process's limit on descriptors. */
        .fd_limit_per_thread = max_sockets + OWN_DESCRIPTORS,
    };
    lws_set_log_level(0, NULL);
    if (loop_watch(loop, poller->edges, POLLIN, take_edges, poller))
        poller->context = lws_create_context(&setup);
    if (poller->context)
        return TX_OK;
    loop_unwatch(loop, poller->edges);
    close(poller->edges);
    return tx_fail(error, TX_IO, "libwebsockets could not start");
}

void poller_close(LwsPoll *poller)
{
    if (!poller->context)
        return;
    run(poller);
    lws_context_destroy(poller->context);
    poller->context = NULL;
    loop_cancel(poller->loop, run, poller);
    loop_unwatch(poller->loop, poller->edges);
    close(poller->edges);
}

struct lws *poller_adopt(LwsPoll *poller, int descriptor)
{
    if (edges_add(poller->edges, descriptor))
        return lws_adopt_socket(poller->context, descriptor);
    close(descriptor);
    return NULL;
}

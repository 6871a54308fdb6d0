#include "daemon/http/lws_poll.h"

#include "os/clock.h"

#include <limits.h>
#include <sys/epoll.h>
#include <unistd.h>

enum {
    /* The library answers a ping or a close without calling back: it reads in one pass, writes in
     * the next, and may close in a third. */
    QUIET_PASSES = 3,
    EDGES_AT_ONCE = 64,
    OWN_DESCRIPTORS = 4,      /* that the library opens for itself, with room to spare */
    MAX_HEADER_BYTES = 16384, /* cookies of other programs on localhost come here too */
    WITHOUT_WAITING = -1,
};

/* A pass reads 4 kB of a socket at most, and none begins after this long, so that a flood holds up
 * no one. */
static const double LONGEST_RUN_S = 0.005;

static void run(void *context)
{
    Pump *pump = context;
    const double until_s = tx_monotonic_s() + LONGEST_RUN_S;
    while (pump->passes_due > 0) {
        pump->passes_due--;
        lws_service(pump->context, WITHOUT_WAITING);
        if (tx_monotonic_s() > until_s)
            break;
    }
    if (pump->passes_due > 0)
        loop_after(pump->loop, 0, run, pump);
    else
        loop_cancel(pump->loop, run, pump);
}

void pump_stir(Pump *pump)
{
    pump->passes_due = QUIET_PASSES;
    loop_after(pump->loop, 0, run, pump);
}

static void take_edges(void *context, int descriptor, short events)
{
    (void)events;
    struct epoll_event edges[EDGES_AT_ONCE];
    epoll_wait(descriptor, edges, EDGES_AT_ONCE, 0);
    pump_stir(context);
}

TxStatus pump_open(Pump *pump, Loop *loop, unsigned max_sockets, lws_callback_function *callback,
                   void *user, TxError *error)
{
    /* With a smaller packet size the library would stop short of filling a socket, and so leave
     * work for which no edge comes. */
    *pump = (Pump){loop,
                   {{.name = "http", .callback = callback, .tx_packet_size = INT_MAX / 2}},
                   .edges = epoll_create1(EPOLL_CLOEXEC)};
    if (pump->edges < 0)
        return tx_fail_errno(error, "the HTTP port");
    const struct lws_context_creation_info setup = {
        .protocols = pump->protocols,
        .port = CONTEXT_PORT_NO_LISTEN_SERVER,
        .max_http_header_data = MAX_HEADER_BYTES,
        .gid = -1,
        .uid = -1,
        .user = user,
        /* Without a limit it makes a table as large as the process's limit on descriptors. */
        .fd_limit_per_thread = max_sockets + OWN_DESCRIPTORS,
    };
    lws_set_log_level(0, NULL);
    if (loop_watch(loop, pump->edges, POLLIN, take_edges, pump))
        pump->context = lws_create_context(&setup);
    if (pump->context)
        return TX_OK;
    loop_unwatch(loop, pump->edges);
    close(pump->edges);
    return tx_fail(error, TX_IO, "libwebsockets could not start");
}

void pump_close(Pump *pump)
{
    if (!pump->context)
        return;
    run(pump);
    lws_context_destroy(pump->context);
    pump->context = NULL;
    loop_cancel(pump->loop, run, pump);
    loop_unwatch(pump->loop, pump->edges);
    close(pump->edges);
}

struct lws *pump_adopt(Pump *pump, int descriptor)
{
    struct epoll_event any_edge = {.events = EPOLLIN | EPOLLOUT | EPOLLRDHUP | EPOLLET};
    if (epoll_ctl(pump->edges, EPOLL_CTL_ADD, descriptor, &any_edge) == 0)
        return lws_adopt_socket(pump->context, descriptor);
    close(descriptor);
    return NULL;
}

#include "daemon/osc/tcp_listener.h"

#include "daemon/log.h"

#include <errno.h>
#include <netinet/tcp.h>

enum {
    SOCKET_BUFFER_BYTES = 128 << 10,
    KEEPALIVE_AFTER_S = 60,
    KEEPALIVE_EVERY_S = 10,
};

/* Out of descriptors, a listener would be ready for ever; it rests for this long instead. */
static const double REST_S = 1.0;

static void tune(int descriptor)
{
    net_set_option(descriptor, IPPROTO_TCP, TCP_NODELAY, 1);
    net_set_option(descriptor, SOL_SOCKET, SO_SNDBUF, SOCKET_BUFFER_BYTES);
    net_set_option(descriptor, SOL_SOCKET, SO_KEEPALIVE, 1);
    net_set_option(descriptor, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_AFTER_S);
    net_set_option(descriptor, IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_EVERY_S);
}

static LoopReady accept_one;

static bool watch(Acceptor *acceptor, short events)
{
    for (size_t i = 0; i < acceptor->listeners.count; i++) {
        if (!loop_watch(acceptor->daemon->loop, acceptor->listeners.descriptors[i], events,
                        accept_one, acceptor))
            return false;
    }
    return true;
}

static void end_rest(void *context)
{
    watch(context, POLLIN);
}

static void accept_one(void *context, int listener, short events)
{
    (void)events;
    Acceptor *acceptor = context;
    NetAddress address = {0};
    socklen_t size = sizeof address;
    const int descriptor = accept4(listener, &address.any, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (descriptor >= 0) {
        tune(descriptor);
        acceptor->accepted(acceptor->context, descriptor, &address);
    } else if (errno == EMFILE || errno == ENFILE || errno == ENOMEM) {
        log_refusal("cannot take a TCP connection: %s", strerror(errno));
        if (loop_after(acceptor->daemon->loop, REST_S, end_rest, acceptor))
            watch(acceptor, 0);
    }
}

TxStatus acceptor_open(Acceptor *acceptor, int port, const char *option, TxError *error)
{
    const TxStatus status = net_listen(&acceptor->listeners, &acceptor->daemon->options,
                                       SOCK_STREAM, port, option, error);
    return status != TX_OK || watch(acceptor, POLLIN) ? status : tx_no_memory(error);
}

void acceptor_close(Acceptor *acceptor)
{
    for (size_t i = 0; i < acceptor->listeners.count; i++) {
        loop_unwatch(acceptor->daemon->loop, acceptor->listeners.descriptors[i]);
        loop_cancel(acceptor->daemon->loop, end_rest, acceptor);
    }
    net_close(&acceptor->listeners);
}

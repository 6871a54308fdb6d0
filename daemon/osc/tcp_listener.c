#include "daemon/osc/tcp_listener.h"

#include "daemon/linux.h"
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

static bool watch(TcpListener *server_socket, short events)
{
    for (size_t i = 0; i < server_socket->listeners.count; i++) {
        if (!loop_watch(server_socket->daemon->loop, server_socket->listeners.descriptors[i],
                        events, accept_one, server_socket))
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
    TcpListener *server_socket = context;
    NetAddress address = {0};
    const int descriptor = socket_accept(listener, &address.any, sizeof address);
    if (descriptor >= 0) {
        tune(descriptor);
        server_socket->accepted(server_socket->context, descriptor, &address);
    } else if (errno == EMFILE || errno == ENFILE || errno == ENOMEM) {
        log_refusal("cannot take a TCP connection: %s", strerror(errno));
        if (loop_after(server_socket->daemon->loop, REST_S, end_rest, server_socket))
            watch(server_socket, 0);
    }
}

TxStatus tcp_listener_open(TcpListener *server_socket, int port, const char *option, TxError *error)
{
    const TxStatus status =
        net_listen(&server_socket->listeners, &server_socket->daemon->options.bind, SOCK_STREAM,
                   port, option, error);
    return status != TX_OK || watch(server_socket, POLLIN) ? status : tx_no_memory(error);
}

void tcp_listener_close(TcpListener *server_socket)
{
    for (size_t i = 0; i < server_socket->listeners.count; i++) {
        loop_unwatch(server_socket->daemon->loop, server_socket->listeners.descriptors[i]);
        loop_cancel(server_socket->daemon->loop, end_rest, server_socket);
    }
    net_close(&server_socket->listeners);
}

/* OSC over TCP. Each connection is a peer, and is answered in the framing that it uses. */
#include "base/common.h"
#include "daemon/daemon.h"
#include "daemon/log.h"
#include "daemon/osc/framing.h"
#include "daemon/osc/peer.h"
#include "daemon/osc/send_queue.h"
#include "daemon/osc/tcp_listener.h"
#include "os/clock.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    MAX_REPLY_BYTES = 1 << 20,
    READ_BYTES = 4096, /* in one turn of the loop, so that a flood holds up no one */
};

typedef struct Tcp Tcp;

typedef struct {
    Tcp *tcp;
    int descriptor;
    Peer *peer;
    bool finished;     /* it has sent all that it will, and goes when its queue has */
    const char *fault; /* why it is to be dropped, or NULL; empty if it simply went */
    bool heard;        /* a whole packet has come, from someone with a right to send it */
    double moved_s;    /* when its queue began, or last shrank */
    SendQueue queue;
    Deframer deframer;
} Connection;

struct Tcp {
    Daemon *daemon;
    TcpListener server_socket;
    size_t queued_bytes; /* the room that all connections have taken */
    size_t count;
    Connection *connections[MAX_CONNECTIONS];
    uint8_t outgoing[MAX_REPLY_BYTES];
};

static void send_reply(void *context, const TxMessage *message)
{
    Connection *connection = context;
    uint8_t *packet = connection->tcp->outgoing;
    const size_t size = connection->fault ? 0 : osc_encode(message, packet, MAX_REPLY_BYTES);
    if (size == 0)
        return;
    uint8_t *room = queue_reserve(&connection->queue, framed_size_limit(size));
    if (!room) {
        connection->fault = "its replies pile up faster than it reads them";
        return;
    }
    if (queue_size(&connection->queue) == 0)
        connection->moved_s = tx_monotonic_s();
    queue_add(&connection->queue, enframe(connection->deframer.framing, packet, size, room));
}

static void flush(Connection *connection)
{
    SendQueue *queue = &connection->queue;
    if (queue_size(queue) == 0)
        return;
    const ssize_t sent =
        send(connection->descriptor, queue_front(queue), queue_size(queue), MSG_NOSIGNAL);
    if (sent > 0) {
        queue_drop(queue, (size_t)sent);
        connection->moved_s = tx_monotonic_s();
    } else if (errno != EAGAIN && errno != EINTR) {
        connection->fault = "";
    } else if (tx_monotonic_s() - connection->moved_s > QUEUE_STALL_S) {
        connection->fault = "it has stopped reading its replies";
    }
}

static void take_packet(void *context, const void *bytes, size_t size)
{
    Connection *connection = context;
    if (!connection->fault)
        peer_receive(connection->peer, bytes, size);
    connection->heard = peer_rights(connection->peer) > RIGHTS_NONE;
}

static void receive(void *context, int descriptor, short events)
{
    Connection *connection = context;
    if (connection->finished && (events & (POLLERR | POLLHUP)))
        connection->fault = "";
    if (connection->finished || !(events & ~POLLOUT))
        return;
    uint8_t bytes[READ_BYTES];
    const ssize_t size = recv(descriptor, bytes, sizeof bytes, 0);
    if (size < 0 && (errno == EAGAIN || errno == EINTR))
        return;
    TxError error;
    if (size <= 0) {
        connection->finished = true;
    } else if (deframe(&connection->deframer, bytes, (size_t)size, take_packet, connection,
                       &error) != TX_OK) {
        peer_refuse(connection->peer, "/", error.text);
        connection->finished = true;
    }
}

static void drop(Tcp *tcp, size_t index)
{
    Connection *connection = tcp->connections[index];
    char text[NET_TEXT_SIZE];
    if (connection->fault && *connection->fault)
        log_refusal("dropped %s: %s", net_address_text(&connection->peer->address, text),
                    connection->fault);
    tcp->connections[index] = tcp->connections[--tcp->count];
    peer_close(connection->peer);
    loop_unwatch(tcp->daemon->loop, connection->descriptor);
    close(connection->descriptor);
    queue_clear(&connection->queue);
    free(connection);
}

/* When all places are taken, a connection that has never sent a packet gives way. */
static bool make_room(Tcp *tcp, bool for_other_host)
{
    size_t others = 0;
    for (size_t i = 0; i < tcp->count; i++)
        others += tcp->connections[i]->peer->sender.confined;
    const bool others_full = for_other_host && others >= MAX_CONNECTIONS_OF_OTHER_HOSTS;
    if (tcp->count < MAX_CONNECTIONS && !others_full)
        return true;
    for (size_t i = 0; i < tcp->count; i++) {
        Connection *connection = tcp->connections[i];
        if (!connection->heard && (connection->peer->sender.confined || !for_other_host)) {
            connection->fault = "it has sent nothing, and its place is needed";
            drop(tcp, i);
            return true;
        }
    }
    return false;
}

static bool admit(Tcp *tcp, int descriptor, const NetAddress *address)
{
    Connection *connection = calloc(1, sizeof *connection);
    if (!connection)
        return false;
    connection->tcp = tcp;
    connection->queue.all_room = &tcp->queued_bytes;
    connection->descriptor = descriptor;
    connection->peer = peer_open(tcp->daemon, address, send_reply, connection);
    if (connection->peer && !make_room(tcp, connection->peer->sender.confined)) {
        peer_refuse(connection->peer, "/", "there are too many TCP connections; close one");
        flush(connection);
    } else if (connection->peer &&
               loop_watch(tcp->daemon->loop, descriptor, POLLIN, receive, connection)) {
        tcp->connections[tcp->count++] = connection;
        return true;
    }
    peer_close(connection->peer);
    queue_clear(&connection->queue);
    free(connection);
    return false;
}

static void accepted(void *context, int descriptor, const NetAddress *address)
{
    if (!admit(context, descriptor, address))
        close(descriptor);
}

static TxStatus start(void *self, Daemon *daemon, TxError *error)
{
    Tcp *tcp = self;
    tcp->daemon = daemon;
    tcp->server_socket = (TcpListener){daemon, accepted, .context = tcp};
    const TxStatus status =
        tcp_listener_open(&tcp->server_socket, daemon->options.port, "port", error);
    const Listeners *listeners = &tcp->server_socket.listeners;
    char text[NET_TEXT_SIZE];
    for (size_t i = 0; i < listeners->count && status == TX_OK; i++)
        log_info("listening for OSC on %s, UDP and TCP",
                 net_address_text(&listeners->addresses[i], text));
    return status;
}

/* Replies are gathered during a turn, and go out together at its end. */
static void turn(void *self, Daemon *daemon)
{
    Tcp *tcp = self;
    for (size_t i = tcp->count; i-- > 0;) {
        Connection *connection = tcp->connections[i];
        if (!connection->fault)
            flush(connection);
        const short events =
            (connection->finished ? 0 : POLLIN) | (queue_size(&connection->queue) ? POLLOUT : 0);
        if (connection->fault || !events)
            drop(tcp, i);
        else
            loop_watch(daemon->loop, connection->descriptor, events, receive, connection);
    }
}

static void stop(void *self, Daemon *daemon)
{
    Tcp *tcp = self;
    turn(tcp, daemon);
    while (tcp->count > 0)
        drop(tcp, 0);
    tcp_listener_close(&tcp->server_socket);
}

const Service tcp_service = {.size = sizeof(Tcp), .start = start, .turn = turn, .stop = stop};

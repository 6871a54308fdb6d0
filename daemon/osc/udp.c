#include "daemon/osc/udp.h"

#include "base/common.h"
#include "daemon/log.h"
#include "daemon/osc/packet.h"
#include "daemon/osc/subscriptions.h"
#include "daemon/osc/udp_quota.h"
#include "daemon/osc/udp_socket.h"
#include "os/clock.h"

enum {
    MAX_SENDERS = 512, /* remembered; the one that has been silent longest gives way */
    MAX_DATAGRAM_BYTES = 65504,
    LOWEST_REPLY_PORT = 1024, /* below it are the system's own services */
};

/* Then the loop moves on, so that a flood holds up neither the sound nor other peers. */
static const double READ_FOR_S = 0.004;
/* A subscription ends when what is sent has bounced for this long, with no pause as long. */
static const double BOUNCE_FOR_S = 30.0;
/* A network interface may come up at any time. */
static const double JOIN_EVERY_S = 2.0;

typedef struct Udp Udp;

typedef struct {
    Udp *udp;
    Peer *peer;  /* NULL in a free place */
    Route route; /* of replies */
    double heard_s;
    double first_bounce_s;
    double last_bounce_s;
} Sender;

struct Udp {
    Daemon *daemon;
    Listeners listeners;
    Quota quota;
    size_t sender_count; /* of places ever used */
    Sender senders[MAX_SENDERS];
    uint8_t incoming[OSC_MAX_PACKET_BYTES];
    uint8_t outgoing[MAX_DATAGRAM_BYTES];
};

static bool same_endpoint(const NetAddress *a, const NetAddress *b)
{
    return net_port(a) == net_port(b) && net_same_host(a, b);
}

static void send_reply(void *context, const TxMessage *message)
{
    const Sender *sender = context;
    Udp *udp = sender->udp;
    const size_t size = osc_encode(message, udp->outgoing, sizeof udp->outgoing);
    char text[NET_TEXT_SIZE];
    if (size > 0 && quota_spend(&udp->quota, &sender->route.remote, size, tx_monotonic_s()))
        datagram_send(&sender->route, udp->outgoing, size);
    else
        log_refusal("%.200s was not sent to %s: that is more than UDP may carry; use TCP",
                    message->address, net_address_text(&sender->route.remote, text));
}

bool udp_send_to(Daemon *daemon, const NetAddress *destination, const TxMessage *message)
{
    Udp *udp = daemon_service(daemon, &udp_service);
    Route route = {.descriptor = -1, .remote = *destination};
    for (size_t i = 0; i < udp->listeners.count && route.descriptor < 0; i++) {
        const NetAddress *own = &udp->listeners.addresses[i];
        if (own->any.sa_family == destination->any.sa_family &&
            (!net_is_loopback(own) || net_is_loopback(destination)))
            route.descriptor = udp->listeners.descriptors[i];
    }
    const size_t size = osc_encode(message, udp->outgoing, sizeof udp->outgoing);
    if (route.descriptor >= 0 && size > 0)
        datagram_send(&route, udp->outgoing, size);
    return route.descriptor >= 0;
}

/* Those who have asked for nothing lasting go first, then those with a /reply port. */
static int worth_of(const Sender *sender)
{
    if (is_subscriber(sender->peer))
        return 2;
    return !same_endpoint(&sender->route.remote, &sender->peer->address);
}

static Sender *make_room(Udp *udp)
{
    if (udp->sender_count < MAX_SENDERS)
        return &udp->senders[udp->sender_count++];
    Sender *least = NULL;
    int least_worth = 0;
    for (Sender *sender = udp->senders; sender < udp->senders + MAX_SENDERS; sender++) {
        if (!sender->peer)
            return sender;
        const int worth = worth_of(sender);
        if (!least || worth < least_worth ||
            (worth == least_worth && sender->heard_s < least->heard_s)) {
            least = sender;
            least_worth = worth;
        }
    }
    peer_close(least->peer);
    return least;
}

/* Returns NULL for a host that is not to be heard. */
static Sender *sender_at(Udp *udp, const Route *route)
{
    for (size_t i = 0; i < udp->sender_count; i++) {
        Sender *sender = &udp->senders[i];
        if (sender->peer && same_endpoint(&sender->peer->address, &route->remote))
            return sender;
    }
    Peer *peer = peer_open(udp->daemon, &route->remote, send_reply, NULL);
    if (!peer)
        return NULL;
    Sender *sender = make_room(udp);
    *sender = (Sender){udp, peer, .route = *route};
    peer->context = sender;
    return sender;
}

static void note_bounce(Udp *udp, const NetAddress *address, double now_s)
{
    for (size_t i = 0; i < udp->sender_count; i++) {
        Sender *sender = &udp->senders[i];
        if (!sender->peer || !same_endpoint(&sender->route.remote, address))
            continue;
        if (!sender->peer->unreachable || now_s - sender->last_bounce_s > BOUNCE_FOR_S)
            sender->first_bounce_s = now_s;
        sender->last_bounce_s = now_s;
        sender->peer->unreachable = true;
        if (now_s - sender->first_bounce_s > BOUNCE_FOR_S)
            subscriptions_end(sender->peer);
    }
}

/* As happens when /reply or a fixed destination names the daemon's own port. */
static bool is_own_echo(const Udp *udp, const Route *route)
{
    return net_port(&route->remote) == udp->daemon->options.port &&
           net_same_host(&route->remote, &route->local);
}

static void receive(void *context, int descriptor, short events)
{
    Udp *udp = context;
    const double start_s = tx_monotonic_s();
    NetAddress bounced;
    while ((events & POLLERR) && datagram_next_bounce(descriptor, &bounced))
        note_bounce(udp, &bounced, start_s);
    do {
        Route route;
        const ssize_t size =
            datagram_receive(descriptor, udp->incoming, sizeof udp->incoming, &route);
        if (size < 0)
            return;
        Sender *sender = is_own_echo(udp, &route) ? NULL : sender_at(udp, &route);
        if (!sender)
            continue;
        sender->route.descriptor = descriptor;
        sender->route.local = route.local;
        sender->heard_s = start_s;
        sender->peer->unreachable = false;
        peer_receive(sender->peer, udp->incoming, (size_t)size);
    } while (tx_monotonic_s() - start_s < READ_FOR_S);
}

static const TxParam params[] = {
    {.name = "reply",
     TX_COMMAND,
     TX_GUARDED,
     .signature = "i",
     .usage = "PORT",
     .help = "Sends this sender's replies to that UDP port on its host; 0 undoes it"},
};

static TxStatus run_reply(const TxCall *call, TxError *error)
{
    const Peer *peer = peer_find(call->group->context, call->sender.id);
    if (!peer || peer->send != send_reply)
        return tx_fail(error, TX_INVALID, "this is for UDP; other replies go back as they came");
    const double port = call->values[0].number;
    if (port != 0 && (port < LOWEST_REPLY_PORT || port > UINT16_MAX))
        return tx_fail(error, TX_INVALID, "give a port from %d to %d, or 0 for the sender's own",
                       LOWEST_REPLY_PORT, UINT16_MAX);
    Sender *sender = peer->context;
    if (port == (double)peer->daemon->options.port &&
        net_same_host(&peer->address, &sender->route.local))
        return tx_fail(error, TX_INVALID, "%.0f is the daemon's port; give the one you listen on",
                       port);
    net_set_port(&sender->route.remote, port != 0 ? (int)port : net_port(&peer->address));
    return TX_OK;
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    (void)self;
    const TxAddressGroup group = {
        .address = "/", {params, TX_COUNT(params)}, daemon, .run = run_reply};
    return tx_table_add(daemon->server, &group, error);
}

static void join_groups(void *context)
{
    Udp *udp = context;
    if (net_join_groups(&udp->listeners, &udp->daemon->options.bind))
        loop_after(udp->daemon->loop, JOIN_EVERY_S, join_groups, udp);
}

static TxStatus start(void *self, Daemon *daemon, TxError *error)
{
    Udp *udp = self;
    udp->daemon = daemon;
    Listeners *listeners = &udp->listeners;
    const TxStatus status = net_listen(listeners, &daemon->options.bind, SOCK_DGRAM,
                                       daemon->options.port, "port", error);
    for (size_t i = 0; i < listeners->count && status == TX_OK; i++) {
        datagram_prepare(listeners->descriptors[i], listeners->addresses[i].any.sa_family);
        if (!loop_watch(daemon->loop, listeners->descriptors[i], POLLIN, receive, udp))
            return tx_no_memory(error);
        char text[NET_TEXT_SIZE];
        if (net_is_multicast(&listeners->addresses[i]))
            log_info("listening for OSC on the multicast group %s",
                     net_address_text(&listeners->addresses[i], text));
    }
    join_groups(udp);
    return status;
}

static void stop(void *self, Daemon *daemon)
{
    (void)daemon;
    Udp *udp = self;
    for (size_t i = 0; i < udp->sender_count; i++)
        peer_close(udp->senders[i].peer);
    net_close(&udp->listeners);
}

const Service udp_service = {.size = sizeof(Udp), .declare = declare, .start = start, .stop = stop};

#include "daemon/osc/peer.h"

#include "base/common.h"
#include "base/value.h"
#include "control/address/bundle_queue.h"
#include "control/address/pattern.h"
#include "daemon/audio/audio.h"
#include "daemon/log.h"
#include "daemon/osc/packet.h"
#include "os/clock.h"

#include <stdlib.h>
#include <strings.h>

/* A search is a pattern, /get or /help. Each may walk the whole table. */
enum { MAX_SEARCHES_PER_PACKET = 64 };

static const double WARN_EVERY_S = 60;

typedef struct {
    Peer *places[MAX_PEERS]; /* a peer's id, modulo their number, is its place */
    uint64_t opened;
    OscPacket packet;
} Peers;

static Peers *peers_of(const Daemon *daemon)
{
    return daemon_service(daemon, &peers_service);
}

Peer *peer_open(Daemon *daemon, const NetAddress *address, PeerSend *send, void *context)
{
    char text[NET_TEXT_SIZE];
    if (!net_admits(&daemon->options.allow, address)) {
        log_refusal("%s is not in a network that --allow lists", net_address_text(address, text));
        return NULL;
    }
    Peers *peers = peers_of(daemon);
    size_t place = 0;
    while (place < MAX_PEERS && peers->places[place])
        place++;
    Peer *peer = place < MAX_PEERS ? malloc(sizeof *peer) : NULL;
    if (!peer) {
        log_refusal("there is no room for %s as a peer", net_address_text(address, text));
        return NULL;
    }
    const TxSender sender = {.id = ++peers->opened * MAX_PEERS + place,
                             .confined = !net_is_loopback(address)};
    *peer = (Peer){daemon, sender, *address, send, .context = context};
    peers->places[place] = peer;
    return peer;
}

void peer_close(Peer *peer)
{
    if (!peer)
        return;
    if (peer->on_close)
        peer->on_close(peer);
    peers_of(peer->daemon)->places[peer->sender.id % MAX_PEERS] = NULL;
    free(peer);
}

Peer *peer_find(const Daemon *daemon, uint64_t id)
{
    Peer *peer = peers_of(daemon)->places[id % MAX_PEERS];
    return peer && peer->sender.id == id ? peer : NULL;
}

/* A reload may have taken its network off the list. */
static bool is_admitted(const Peer *peer)
{
    return net_admits(&peer->daemon->options.allow, &peer->address);
}

Rights peer_rights(const Peer *peer)
{
    return access_rights(peer->daemon, &peer->address, peer->key);
}

void peer_send(Peer *peer, const TxMessage *message)
{
    if (is_admitted(peer) && access_may_hear(peer->daemon, peer_rights(peer), message->address))
        peer->send(peer->context, message);
}

void peer_refuse(Peer *peer, const char *address, const char *reason)
{
    char text[NET_TEXT_SIZE];
    log_refusal("refused %.200s from %s: %s", address, net_address_text(&peer->address, text),
                reason);
    peer_send(peer, TX_MESSAGE("/fail", tx_string(address), tx_string(reason)));
}

void peer_ask(Peer *peer, TxFrames frame, const TxMessage *messages, size_t count)
{
    tx_server_ask_at(peer->daemon->server, peer->sender, frame, messages, count, NULL);
}

static void warn_of_clock(Peer *peer, const char *address, double ahead_s)
{
    if (tx_monotonic_s() < peer->quiet_until_s)
        return;
    peer->quiet_until_s = tx_monotonic_s() + WARN_EVERY_S;
    static const struct {
        double seconds;
        const char *name;
    } units[] = {{31557600, "years"}, {86400, "days"}, {3600, "hours"}, {60, "minutes"}, {1, "s"}};
    size_t unit = 0;
    while (unit + 1 < TX_COUNT(units) && ahead_s < 1.5 * units[unit].seconds)
        unit++;
    TxError warning;
    tx_error_set(&warning,
                 "its time tag is %.0f %s ahead, so it waits; if that is not meant, set both "
                 "clocks, or give --ignore-time-tags",
                 ahead_s / units[unit].seconds, units[unit].name);
    char text[NET_TEXT_SIZE];
    log_refusal("%.200s from %s: %s", address, net_address_text(&peer->address, text),
                warning.text);
    peer_send(peer, TX_MESSAGE("/warning", tx_string(address), tx_string(warning.text)));
}

static TxFrames frame_of(Peer *peer, uint64_t time_tag, const char *address)
{
    const Daemon *daemon = peer->daemon;
    if (time_tag == OSC_AT_ONCE || daemon->options.ignore_time_tags)
        return DUE_NOW;
    const double ahead_s = osc_seconds_until(time_tag, tx_unix_time_s());
    if (ahead_s <= 0)
        return DUE_NOW;
    if (ahead_s > TX_DISTANT_BUNDLE_S)
        warn_of_clock(peer, address, ahead_s);
    const TxFrames frame = audio_frame_at(daemon, tx_monotonic_s() + ahead_s);
    return frame > tx_server_now(daemon->server) ? frame : DUE_NOW;
}

/* To answer an answer could keep two programs busy for ever. */
static bool is_answer(const char *address)
{
    static const char *const answers[] = {"/done",   "/fail",    "/pong",
                                          "/synced", "/warning", "/about"};
    for (size_t i = 0; i < TX_COUNT(answers); i++) {
        if (strcmp(address, answers[i]) == 0)
            return true;
    }
    return false;
}

static bool is_question(const char *address)
{
    return strcasecmp(address, "/get") == 0 || strcasecmp(address, "/help") == 0;
}

static size_t count_searches(const OscPacket *packet)
{
    size_t count = 0;
    for (size_t i = 0; i < packet->messages.count; i++) {
        const char *address = packet->messages.items[i].address;
        count += tx_is_pattern(address) || is_question(address);
    }
    return count;
}

/* Messages with one time tag. Those for the server are gathered at the front of the array. */
static void dispatch(Peer *peer, uint64_t time_tag, TxMessage *messages, size_t count)
{
    Daemon *daemon = peer->daemon;
    const TxFrames frame = frame_of(peer, time_tag, messages[0].address);
    size_t gathered = 0;
    for (size_t i = 0; i < count; i++) {
        if (!is_answer(messages[i].address) && !daemon_intercept(daemon, peer, frame, &messages[i]))
            messages[gathered++] = messages[i];
    }
    /* They apply as one, but for a pause after each question, whose answers may be very many. */
    for (size_t first = 0, end = 1; first < gathered; first = end++) {
        while (end < gathered && !is_question(messages[end - 1].address))
            end++;
        peer_ask(peer, frame, &messages[first], end - first);
    }
}

void peer_receive(Peer *peer, const void *bytes, size_t size)
{
    if (!is_admitted(peer))
        return;
    OscPacket *packet = &peers_of(peer->daemon)->packet;
    TxError error;
    TxStatus status = osc_decode(packet, bytes, size, &error);
    /* Only a bundle has so many, and so is the culprit. */
    if (status == TX_OK && count_searches(packet) > MAX_SEARCHES_PER_PACKET)
        status = tx_fail(&error, TX_LIMIT, "a packet holds %d patterns, /get or /help at most",
                         MAX_SEARCHES_PER_PACKET);
    if (status != TX_OK) {
        char text[NET_TEXT_SIZE];
        if (packet->culprit && !is_answer(packet->culprit))
            peer_refuse(peer, packet->culprit, error.text);
        else
            log_refusal("ignored a packet from %s: %s", net_address_text(&peer->address, text),
                        error.text);
        return;
    }
    const uint64_t *tags = packet->time_tags.items;
    for (size_t first = 0, end = 0; first < packet->messages.count; first = end) {
        while (end < packet->messages.count && tags[end] == tags[first])
            end++;
        dispatch(peer, tags[first], &packet->messages.items[first], end - first);
    }
}

static void pass_reply(void *context, uint64_t sender, const TxMessage *message)
{
    const Daemon *daemon = context;
    if (daemon->options.check) /* which reports each fault itself, with its place */
        return;
    Peer *peer = peer_find(daemon, sender);
    const TxValue *values = message->values;
    const bool failed = strcmp(message->address, "/fail") == 0 && message->count == 2;
    /* Programs ask in order to learn whether something exists, so "no" is nothing for the log. */
    if (failed && peer && !is_question(values[0].text))
        peer_refuse(peer, values[0].text, values[1].text);
    else if (peer)
        peer_send(peer, message);
    else if (failed && sender == 0)
        log_error("%s: %s", values[0].text, values[1].text);
    else if (failed && sender >= MAX_PEERS)
        log_refusal("refused %s: %s", values[0].text, values[1].text);
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    (void)self;
    return tx_server_listen(daemon->server, &(TxListener){daemon, .reply = pass_reply}, error);
}

static void destroy(void *self)
{
    Peers *peers = self;
    osc_packet_free(&peers->packet);
}

const Service peers_service = {.size = sizeof(Peers), .declare = declare, .destroy = destroy};

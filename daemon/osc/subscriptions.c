#include "daemon/osc/subscriptions.h"

#include "base/common.h"
#include "base/value.h"
#include "control/address/pattern.h"
#include "daemon/log.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_SUBSCRIBERS = 64,
    MAX_PATTERNS = 64, /* for each of them */
};

typedef struct {
    char text[TX_ADDRESS_SIZE];
} Pattern;

typedef struct {
    Peer *peer;
    TX_ARRAY(Pattern) patterns;
} Subscriber;

typedef struct {
    Daemon *daemon;
    TX_ARRAY(Subscriber) subscribers;
} Subscriptions;

enum { SUBSCRIBE, UNSUBSCRIBE, NOTICE };

static const TxParam params[] = {
    [SUBSCRIBE] = {.name = "subscribe",
                   TX_COMMAND,
                   TX_GUARDED,
                   .signature = "?s",
                   .usage = "[PATTERN]",
                   .help = "Sends this sender each change, meter, grain and step of progress under "
                           "the pattern, or all of them"},
    [UNSUBSCRIBE] = {.name = "unsubscribe",
                     TX_COMMAND,
                     TX_GUARDED,
                     .signature = "?s",
                     .usage = "[PATTERN]",
                     .help = "Ends the subscription to that pattern, or all of this sender's"},
    [NOTICE] = {.name = "notice",
                TX_REPORT,
                .signature = "s",
                .usage = "TEXT",
                .help = "For subscribers: news that answers no command, such as a skipped file"},
};

static Subscriptions *subscriptions_of(const Peer *peer)
{
    return daemon_service(peer->daemon, &subscriptions_service);
}

static Subscriber *find_subscriber(const Peer *peer)
{
    Subscriptions *all = subscriptions_of(peer);
    for (size_t i = 0; i < all->subscribers.count; i++) {
        if (all->subscribers.items[i].peer == peer)
            return &all->subscribers.items[i];
    }
    return NULL;
}

/* Returns the count if it has no such pattern. */
static size_t find_pattern(const Subscriber *subscriber, const char *text)
{
    size_t index = 0;
    while (index < subscriber->patterns.count &&
           strcmp(subscriber->patterns.items[index].text, text) != 0)
        index++;
    return index;
}

bool is_subscriber(const Peer *peer)
{
    return find_subscriber(peer) != NULL;
}

void subscriptions_end(const Peer *peer)
{
    Subscriptions *all = subscriptions_of(peer);
    Subscriber *subscriber = find_subscriber(peer);
    if (!subscriber)
        return;
    free(subscriber->patterns.items);
    TX_REMOVE(all->subscribers, (size_t)(subscriber - all->subscribers.items), 1);
}

static TxStatus add_subscriber(Peer *peer, TxError *error)
{
    Subscriptions *all = subscriptions_of(peer);
    for (size_t i = 0; i < all->subscribers.count && all->subscribers.count == MAX_SUBSCRIBERS;
         i++) {
        if (all->subscribers.items[i].peer->unreachable)
            subscriptions_end(all->subscribers.items[i].peer);
    }
    if (all->subscribers.count == MAX_SUBSCRIBERS)
        return tx_fail(error, TX_LIMIT, "there are %d subscribers already; one must /unsubscribe",
                       MAX_SUBSCRIBERS);
    peer->on_close = subscriptions_end;
    return TX_PUSH(all->subscribers, (Subscriber){.peer = peer}) ? TX_OK : tx_no_memory(error);
}

static TxStatus subscribe(Peer *peer, const char *text, TxError *error)
{
    TxStatus status = tx_pattern_check(text, error);
    if (status == TX_OK && !is_subscriber(peer))
        status = add_subscriber(peer, error);
    Subscriber *subscriber = find_subscriber(peer);
    if (status != TX_OK || !subscriber ||
        find_pattern(subscriber, text) < subscriber->patterns.count)
        return status;
    if (subscriber->patterns.count == MAX_PATTERNS)
        return tx_fail(
            error, TX_LIMIT,
            "a subscriber has %d patterns at most; use wider ones, such as /voice/*/gain",
            MAX_PATTERNS);
    Pattern pattern;
    snprintf(pattern.text, sizeof pattern.text, "%s", text);
    return TX_PUSH(subscriber->patterns, pattern) ? TX_OK : tx_no_memory(error);
}

/* NULL stands for every pattern. */
static void unsubscribe(const Peer *peer, const char *text)
{
    Subscriber *subscriber = find_subscriber(peer);
    if (!subscriber)
        return;
    if (text && find_pattern(subscriber, text) < subscriber->patterns.count)
        TX_REMOVE(subscriber->patterns, find_pattern(subscriber, text), 1);
    if (!text || subscriber->patterns.count == 0)
        subscriptions_end(peer);
}

static TxStatus run(const TxCall *call, TxError *error)
{
    const Subscriptions *all = call->group->context;
    Peer *peer = peer_find(all->daemon, call->sender.id);
    if (!peer)
        return tx_fail(error, TX_INVALID, "only a sender on the network has subscriptions");
    const char *text = call->count > 0 ? call->values[0].text : NULL;
    if (call->index == SUBSCRIBE)
        return subscribe(peer, text ? text : "/", error);
    unsubscribe(peer, text);
    return TX_OK;
}

static size_t report_nothing(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    (void)call;
    (void)values;
    return 0;
}

static bool wants(const Subscriber *subscriber, const char *address)
{
    for (size_t i = 0; i < subscriber->patterns.count; i++) {
        if (tx_pattern_covers(subscriber->patterns.items[i].text, address))
            return true;
    }
    return strcmp(address, "/reset") == 0; /* which changes whatever anyone follows */
}

static void broadcast(const Subscriptions *all, uint64_t except, const TxMessage *message)
{
    for (size_t i = 0; i < all->subscribers.count; i++) {
        const Subscriber *subscriber = &all->subscribers.items[i];
        if (subscriber->peer->sender.id != except && wants(subscriber, message->address))
            peer_send(subscriber->peer, message);
    }
}

static void pass_change(void *context, const TxChange *change)
{
    broadcast(context, change->sender, &change->message);
}

static void pass_notice(void *context, const char *text)
{
    log_info("%s", text);
    broadcast(context, TX_NOBODY, TX_MESSAGE("/notice", tx_string(text)));
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    Subscriptions *all = self;
    all->daemon = daemon;
    const TxAddressGroup group = {
        .address = "/", {params, TX_COUNT(params)}, all, .run = run, .report = report_nothing};
    const TxListener listener = {all, .change = pass_change, .notice = pass_notice};
    const TxStatus status = tx_table_add(daemon->server, &group, error);
    return status == TX_OK ? tx_server_listen(daemon->server, &listener, error) : status;
}

static void destroy(void *self)
{
    Subscriptions *all = self;
    free(all->subscribers.items);
}

const Service subscriptions_service = {
    .size = sizeof(Subscriptions), .declare = declare, .destroy = destroy};

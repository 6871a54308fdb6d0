/* Controllers with addresses of their own: takes their moves to the mapped addresses, and feeds
 * changes back so that their faders follow. */
#include "base/value.h"
#include "config/daemon_keys.h"
#include "daemon/config/config.h"
#include "daemon/controllers/feedback.h"
#include "daemon/controllers/learn.h"
#include "daemon/controllers/map_config.h"
#include "daemon/controllers/midi_ports.h"
#include "daemon/daemon.h"
#include "daemon/log.h"
#include "daemon/osc/udp.h"

#include <stdlib.h>

enum { MAX_PLAYERS = 16 };

typedef struct {
    Daemon *daemon;
    Mappings configured;
    Learning learning;
    Destinations destinations;
    MidiPorts midi;
    /* The peers that have lately moved a mapped control. They get feedback without asking. */
    uint64_t players[MAX_PLAYERS];
    size_t player_count; /* ever; the oldest gives way */
} Controllers;

static bool is_learnt(const Controllers *controllers, const char *control)
{
    const Mappings *learnt = &controllers->learning.mappings;
    for (size_t i = 0; i < learnt->count; i++)
        if (strcmp(learnt->items[i].control, control) == 0)
            return true;
    return false;
}

/* The next mapping in force from `*n` on, of a control or to a target; or NULL. */
static Mapping *next_mapping(const Controllers *controllers, size_t *n, const char *control,
                             const char *target)
{
    const Mappings *learnt = &controllers->learning.mappings;
    while (*n < learnt->count + controllers->configured.count) {
        const size_t at = (*n)++;
        Mapping *mapping = at < learnt->count ? &learnt->items[at]
                                              : &controllers->configured.items[at - learnt->count];
        if (strcmp(control ? mapping->control : mapping->target, control ? control : target) == 0 &&
            (at < learnt->count || !is_learnt(controllers, mapping->control)))
            return mapping;
    }
    return NULL;
}

static bool is_player(const Controllers *controllers, uint64_t id)
{
    for (size_t i = 0; i < TX_MIN(controllers->player_count, MAX_PLAYERS); i++)
        if (controllers->players[i] == id)
            return true;
    return false;
}

/* A tablet sends from one port and listens on another. Programs on this machine share a host. */
static bool is_same_device(const Peer *peer, const NetAddress *address)
{
    return peer && net_same_host(&peer->address, address) &&
           (!net_is_loopback(address) || net_port(&peer->address) == net_port(address));
}

static void send_to_destinations(const Controllers *controllers, const TxMessage *message,
                                 uint64_t mover)
{
    const NetAddresses *addresses = &controllers->destinations.addresses;
    for (size_t i = 0; i < addresses->count; i++)
        if (!is_same_device(peer_find(controllers->daemon, mover), &addresses->items[i]))
            udp_send_to(controllers->daemon, &addresses->items[i], message);
}

static void send_to_players(const Controllers *controllers, const TxMessage *message,
                            uint64_t mover)
{
    const NetAddresses *addresses = &controllers->destinations.addresses;
    for (size_t p = 0; p < TX_MIN(controllers->player_count, MAX_PLAYERS); p++) {
        Peer *peer = peer_find(controllers->daemon, controllers->players[p]);
        bool served = !peer || peer->sender.id == mover;
        for (size_t i = 0; i < addresses->count; i++)
            served |= is_same_device(peer, &addresses->items[i]);
        if (!served)
            peer_send(peer, message);
    }
}

static void feed_back(void *context, const TxChange *change)
{
    Controllers *controllers = context;
    const Mapping *mapping = NULL;
    for (size_t n = 0; (mapping = next_mapping(controllers, &n, NULL, change->message.address));) {
        TxValue scratch[TX_MAX_REPORT_VALUES];
        TxMessage message;
        if (!mapping_backward(mapping, &change->message, scratch, &message))
            continue;
        /* An echo would fight the finger that is on the control. */
        const uint64_t mover = change->sender == mapping->moved_by ? change->sender : TX_NOBODY;
        send_to_destinations(controllers, &message, mover);
        send_to_players(controllers, &message, mover);
        if (mover == TX_NOBODY || peer_find(controllers->daemon, mover))
            midi_ports_send(&controllers->midi, &message);
    }
    /* Of a load or a list, a controller can show nothing. */
    if (change->param->kind < TX_LIST && change->message.count > 0)
        send_to_destinations(controllers, &change->message, change->sender);
}

static void feed_back_present_value(void *controllers, const TxCall *call)
{
    TxValue scratch[TX_MAX_REPORT_VALUES];
    TxChange change = {TX_CHANGE_SET, TX_NOBODY, .param = call->param};
    size_t n = 0;
    if (next_mapping(controllers, &n, NULL, call->address) &&
        tx_call_read(call, false, scratch, &change.message))
        feed_back(controllers, &change);
}

/* Whoever has moved a control. */
typedef struct {
    TxSender sender;
    Peer *peer; /* NULL for MIDI */
    TxFrames frame;
} Mover;

/* The message may be an /unlearn of the very mapping, which is therefore a copy. */
static void move_target(TxServer *server, Mapping mapping, Mover mover, const TxMessage *moved)
{
    TxValue *scratch = calloc(moved->count + 1, sizeof *scratch);
    TxMessage message;
    TxError error;
    const TxStatus status =
        scratch ? mapping_check_move(&mapping, moved, &error) : tx_no_memory(&error);
    if (status != TX_OK && mover.peer)
        peer_refuse(mover.peer, moved->address, error.text);
    else if (status != TX_OK)
        log_refusal("refused %s: %s", moved->address, error.text);
    else if (mapping_forward(&mapping, moved, scratch, &message))
        tx_server_ask_at(server, mover.sender, mover.frame, &message, 1, NULL);
    free(scratch);
}

static void forward(Controllers *controllers, Mover mover, const TxMessage *moved)
{
    TxServer *server = controllers->daemon->server;
    Mapping *mapping = NULL;
    for (size_t n = 0; (mapping = next_mapping(controllers, &n, moved->address, NULL));) {
        /* A button's light and an encoder's ring do not know what the move has done. */
        const bool wants_echo = mapping->values || mode_is_relative(mapping->mode);
        mapping->moved_by = wants_echo ? TX_NOBODY : mover.sender.id;
        if (mapping->mode == MODE_ABSOLUTE || moved->count == 0) {
            move_target(server, *mapping, mover, moved);
            continue;
        }
        TxValue value = moved->values[0];
        if (mapping_follow(mapping, server, &value))
            move_target(server, *mapping, mover, &(TxMessage){moved->address, &value, 1});
    }
}

static bool is_mapped(void *controllers, const char *control)
{
    size_t n = 0;
    return next_mapping(controllers, &n, control, NULL) != NULL;
}

static void follow_midi(void *context, const char *address, MidiMove move)
{
    Controllers *controllers = context;
    learning_hear_midi(&controllers->learning, move);
    forward(controllers, (Mover){midi_sender(move.control), NULL, DUE_NOW},
            TX_MESSAGE(address, tx_float(move.value)));
}

static bool holds_midi(const Mappings *mappings)
{
    MidiControl control;
    for (size_t i = 0; i < mappings->count; i++)
        if (midi_address_parse(mappings->items[i].control, &control))
            return true;
    return false;
}

static bool is_touch(const char *address)
{
    const char *last = strrchr(address, '/');
    return last && strcmp(last, "/z") == 0;
}

static bool intercept(void *self, Peer *peer, TxFrames frame, const TxMessage *message)
{
    Controllers *controllers = self;
    TxServer *server = controllers->daemon->server;
    const bool touch = is_touch(message->address);
    if (!touch)
        learning_hear(&controllers->learning, message);
    if (is_mapped(controllers, message->address)) {
        if (!is_player(controllers, peer->sender.id))
            controllers->players[controllers->player_count++ % MAX_PLAYERS] = peer->sender.id;
        forward(controllers, (Mover){peer->sender, peer, frame}, message);
        return true;
    }
    /* What is left of a controller's chatter is passed over in silence. */
    if (!touch && !is_player(controllers, peer->sender.id))
        return false;
    return touch ? mapping_check_control(server, message->address, NULL) == TX_OK
                 : mapping_is_foreign(server, message->address);
}

static TxStatus check_map(void *context, const TxNode *section, TxError *error)
{
    Mappings mappings = {0};
    const TxStatus status =
        map_section_read(((Controllers *)context)->daemon->server, section, &mappings, error);
    mappings_clear(&mappings);
    return status;
}

static void apply_map(void *context, const TxNode *section)
{
    Controllers *controllers = context;
    mappings_clear(&controllers->configured);
    map_section_read(controllers->daemon->server, section, &controllers->configured, NULL);
    controllers->destinations.fresh = true;
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    Controllers *controllers = self;
    controllers->daemon = daemon;
    TxStatus status = learning_declare(&controllers->learning, daemon->server, error);
    if (status == TX_OK)
        status = destinations_declare(&controllers->destinations, daemon->server, error);
    if (status == TX_OK)
        status = midi_ports_declare(&controllers->midi, daemon,
                                    (MidiHandler){self, is_mapped, follow_midi}, error);
    if (status == TX_OK)
        status = config_claim(daemon, &(TxSection){TX_MAP_KEY, self, check_map, apply_map}, error);
    if (status != TX_OK)
        return status;
    return tx_server_listen(daemon->server, &(TxListener){self, .change = feed_back}, error);
}

static void turn(void *self, Daemon *daemon)
{
    Controllers *controllers = self;
    const Learning *learning = &controllers->learning;
    const bool maps_midi = holds_midi(&learning->mappings) || holds_midi(&controllers->configured);
    midi_ports_receive(&controllers->midi, maps_midi || learning_is_waiting(learning));
    if ((maps_midi && midi_ports_take_refresh(&controllers->midi)) ||
        controllers->destinations.fresh)
        tx_table_walk(daemon->server, "/", feed_back_present_value, controllers);
    controllers->destinations.fresh = false;
}

static void destroy(void *self)
{
    Controllers *controllers = self;
    mappings_clear(&controllers->configured);
    learning_clear(&controllers->learning);
}

const Service controllers_service = {.size = sizeof(Controllers),
                                     .declare = declare,
                                     .intercept = intercept,
                                     .turn = turn,
                                     .destroy = destroy};

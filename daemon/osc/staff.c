/* Takes every message of a peer that is not trusted, and passes on only what the staff may do. No
 * other service sees them, so neither maps nor learning lead round it. */
#include "base/value.h"
#include "control/address/pattern.h"
#include "daemon/osc/peer.h"

#include <strings.h>

static const char key_address[] = "/access/key";

/* A peer that is trusted anyway loses nothing by it. */
static TxStatus take_key(Peer *peer, const TxValue *values, size_t count, TxError *error)
{
    if (count != 1 || values[0].type != 's')
        return tx_fail(error, TX_INVALID, "it takes the staff's key, as text");
    KeyId unused = NO_KEY;
    return access_try_key(peer->daemon, &peer->address, values[0].text,
                          peer_rights(peer) < RIGHTS_REMOTE ? &peer->key : &unused, error);
}

static TxStatus answer_get(Peer *peer, const TxMessage *message, TxError *error)
{
    if (message->count != 1 || message->values[0].type != 's')
        return tx_fail(error, TX_INVALID, "it takes PATTERN");
    const TxStatus status = tx_pattern_check(message->values[0].text, error);
    const StaffControls *controls = access_controls(peer->daemon);
    for (size_t i = 0; status == TX_OK && i < controls->count; i++) {
        const char *address = controls->items[i].address;
        TxCall call;
        TxValue scratch[TX_MAX_REPORT_VALUES];
        TxMessage value;
        if (tx_pattern_covers(message->values[0].text, address) &&
            tx_table_resolve(peer->daemon->server, address, &call, NULL) == TX_OK &&
            tx_call_read(&call, false, scratch, &value))
            peer_send(peer, &value);
    }
    return status;
}

static TxStatus pass_on(Peer *peer, const TxMessage *message, TxError *error)
{
    const StaffControl *control = staff_control_at(access_controls(peer->daemon), message->address);
    if (!control && strcmp(message->address, "/ping") != 0 &&
        strcmp(message->address, "/sync") != 0)
        return tx_fail(error, TX_DENIED, STAFF_ONLY);
    TxValue scratch[MAX_CONTROL_VALUES];
    TxMessage limited = *message;
    const TxStatus status =
        control ? staff_control_limit(control, message, scratch, &limited, error) : TX_OK;
    if (status == TX_OK)
        peer_ask(peer, DUE_NOW, &limited, 1);
    return status;
}

static bool intercept(void *self, Peer *peer, TxFrames frame, const TxMessage *message)
{
    (void)self;
    const Rights rights = peer_rights(peer);
    if (rights >= RIGHTS_REMOTE)
        return false;
    const bool is_key = strcasecmp(message->address, key_address) == 0;
    const bool is_get = strcmp(message->address, "/get") == 0;
    TxError error;
    TxStatus status = TX_OK;
    if (is_key)
        status = take_key(peer, message->values, message->count, &error);
    else if (rights == RIGHTS_NONE)
        status = tx_fail(&error, TX_DENIED, NOT_TRUSTED);
    else if (frame != DUE_NOW) /* it would outlast the key */
        status = tx_fail(&error, TX_DENIED, "the staff cannot send for a later time");
    else
        status = is_get ? answer_get(peer, message, &error) : pass_on(peer, message, &error);
    if (status != TX_OK)
        peer_refuse(peer, message->address, error.text);
    else if (is_key || is_get)
        peer_send(peer, TX_MESSAGE("/done", tx_string(is_key ? key_address : "/get")));
    return true;
}

static TxStatus run_key(const TxCall *call, TxError *error)
{
    Peer *peer = peer_find(call->group->context, call->sender.id);
    return peer ? take_key(peer, call->values, call->count, error)
                : tx_fail(error, TX_INVALID, "only a sender on the network has a use for a key");
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    (void)self;
    static const TxParam key = {
        "key",          TX_COMMAND,
        TX_GUARDED,     .signature = "s",
        .usage = "KEY", .help = "Gives a sender that is not trusted the staff's controls"};
    const TxAddressGroup group = {"/access", {&key, 1}, daemon, .run = run_key};
    return tx_table_add(daemon->server, &group, error);
}

const Service staff_service = {.declare = declare, .intercept = intercept};

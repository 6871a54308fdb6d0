#include "daemon/http/websocket.h"

#include "base/common.h"
#include "daemon/log.h"
#include "daemon/osc/packet.h"
#include "daemon/osc/send_queue.h"

#include <jansson.h>
#include <stdlib.h>

enum {
    MAX_LISTENED = 65536, /* addresses; some clients listen to the whole tree */
    WRITES_AT_ONCE = 256,
};

/* In the queue each of these is followed by LWS_PRE bytes for the library, and then the message.
 */
typedef struct {
    enum lws_write_protocol kind;
    size_t size;
} Envelope;

enum { HEAD_BYTES = sizeof(Envelope) + LWS_PRE };

struct WebSocket {
    WebSockets *all;
    struct lws *socket;
    Peer *peer;
    TX_ARRAY(uint8_t) incoming; /* the parts of a message that is not whole yet */
    SendQueue queue;
    json_t *listened; /* an object that serves as a set of addresses */
    bool listens_to_all;
    bool dropped;
};

static void drop(WebSocket *client, const char *reason)
{
    char text[NET_TEXT_SIZE];
    log_refusal("dropped the WebSocket of %s: %s", net_address_text(&client->peer->address, text),
                reason);
    client->dropped = true;
    lws_set_timeout(client->socket, PENDING_TIMEOUT_USER_OK, LWS_TO_KILL_ASYNC);
    poller_wake(client->all->poller);
}

/* Room for a message of up to `size` bytes, which post() then sends; or NULL. */
static void *reserve(WebSocket *client, size_t size)
{
    if (client->dropped)
        return NULL;
    uint8_t *room = queue_reserve(&client->queue, HEAD_BYTES + size);
    if (room)
        return room + HEAD_BYTES;
    drop(client, "its messages pile up faster than it reads them");
    return NULL;
}

static void await_writing(WebSocket *client)
{
    lws_set_timeout(client->socket, PENDING_TIMEOUT_USER_OK, QUEUE_STALL_S);
    lws_callback_on_writable(client->socket);
    poller_wake(client->all->poller);
}

static void post(WebSocket *client, uint8_t *message, Envelope envelope)
{
    if (envelope.size == 0)
        return;
    if (queue_size(&client->queue) == 0)
        await_writing(client);
    memcpy(message - HEAD_BYTES, &envelope, sizeof envelope);
    queue_add(&client->queue, HEAD_BYTES + envelope.size);
}

static void send_osc(void *context, const TxMessage *message)
{
    /* Each text takes its NUL and padding, and each value a type tag. */
    size_t most = strlen(message->address) + 16;
    for (size_t i = 0; i < message->count; i++)
        most += 8 + (message->values[i].type == 's' ? strlen(message->values[i].text) : 0);
    void *room = reserve(context, most);
    if (room)
        post(context, room, (Envelope){LWS_WRITE_BINARY, osc_encode(message, room, most)});
}

void websocket_command(WebSocket *client, const char *command, const char *path)
{
    if (peer_rights(client->peer) < RIGHTS_REMOTE)
        return;
    json_t *json = json_pack("{ss ss}", "COMMAND", command, "DATA", path);
    const size_t size = json_dumpb(json, NULL, 0, JSON_COMPACT);
    void *room = reserve(client, size);
    if (room)
        post(client, room, (Envelope){LWS_WRITE_TEXT, json_dumpb(json, room, size, JSON_COMPACT)});
    json_decref(json);
}

void websocket_tell(WebSocket *client, const TxMessage *message)
{
    if (client->listens_to_all || json_object_get(client->listened, message->address))
        peer_send(client->peer, message);
}

static bool write_next(WebSocket *client)
{
    Envelope envelope;
    uint8_t *front = queue_front(&client->queue);
    memcpy(&envelope, front, sizeof envelope);
    const int written = lws_write(client->socket, front + HEAD_BYTES, envelope.size, envelope.kind);
    queue_drop(&client->queue, HEAD_BYTES + envelope.size);
    return written >= 0;
}

bool websocket_write(WebSocket *client)
{
    if (client->dropped)
        return false;
    for (int i = 0; i < WRITES_AT_ONCE && queue_size(&client->queue) > 0; i++) {
        if (i > 0 && lws_send_pipe_choked(client->socket))
            break;
        if (!write_next(client))
            return false;
    }
    if (queue_size(&client->queue) > 0)
        await_writing(client);
    else
        lws_set_timeout(client->socket, NO_PENDING_TIMEOUT, 0);
    return true;
}

static TxStatus listen_to(WebSocket *client, const char *address, TxError *error)
{
    TxCall call;
    /* Without the search for the nearest address, which is too slow for a flood of these. */
    if (tx_table_resolve(client->all->daemon->server, address, &call, NULL) != TX_OK)
        return tx_fail(error, TX_NOT_FOUND, "LISTEN takes the FULL_PATH of one method");
    if (json_object_size(client->listened) >= MAX_LISTENED)
        return tx_fail(error, TX_LIMIT, "a client listens to %d addresses at most", MAX_LISTENED);
    return json_object_set(client->listened, call.address, json_true()) == 0 ? TX_OK
                                                                             : tx_no_memory(error);
}

static void ignore(WebSocket *client, const char *address)
{
    TxCall call;
    if (tx_table_resolve(client->all->daemon->server, address, &call, NULL) == TX_OK)
        json_object_del(client->listened, call.address);
}

/* Commands that are not known pass in silence, since other servers have their own. */
static void take_command(WebSocket *client)
{
    json_t *json =
        json_loadb((const char *)client->incoming.items, client->incoming.count, 0, NULL);
    const char *command = json_string_value(json_object_get(json, "COMMAND"));
    const char *address = json_string_value(json_object_get(json, "DATA"));
    TxError error;
    if (!command || (!address && (!strcmp(command, "LISTEN") || !strcmp(command, "IGNORE"))))
        peer_refuse(client->peer, "/",
                    "text is JSON such as {\"COMMAND\": \"LISTEN\", \"DATA\": \"/master/gain\"}; "
                    "OSC goes in binary messages");
    else if (strcmp(command, "LISTEN_ALL") == 0)
        client->listens_to_all = true;
    else if (strcmp(command, "IGNORE") == 0)
        ignore(client, address);
    else if (strcmp(command, "LISTEN") == 0 && listen_to(client, address, &error) != TX_OK)
        peer_refuse(client->peer, address, error.text);
    json_decref(json);
}

bool websocket_receive(WebSocket *client, const void *bytes, size_t size)
{
    const size_t total = client->incoming.count + size;
    if (client->dropped)
        return false;
    if (total > OSC_MAX_PACKET_BYTES ||
        !tx_array_reserve(&client->incoming.items, &client->incoming.room, total + 1, 1)) {
        drop(client, "it sent a message of more than 64 kB");
        lws_close_reason(client->socket, LWS_CLOSE_STATUS_MESSAGE_TOO_LARGE, NULL, 0);
        return false;
    }
    if (size > 0)
        memcpy(client->incoming.items + client->incoming.count, bytes, size);
    client->incoming.count = total;
    if (!lws_is_final_fragment(client->socket))
        return true;
    if (lws_frame_is_binary(client->socket))
        peer_receive(client->peer, client->incoming.items, total);
    else
        take_command(client);
    client->incoming.count = 0;
    return true;
}

WebSocket *websocket_open(WebSockets *all, struct lws *socket, const NetAddress *from, KeyId key)
{
    WebSocket *client = malloc(sizeof *client);
    if (!client)
        return NULL;
    *client = (WebSocket){all, socket, peer_open(all->daemon, from, send_osc, client),
                          .queue.all_room = &all->queued_bytes, .listened = json_object()};
    all->count++;
    if (client->peer && client->listened) {
        client->peer->key = key;
        return client;
    }
    websocket_close(client);
    return NULL;
}

void websocket_close(WebSocket *client)
{
    if (!client)
        return;
    peer_close(client->peer);
    json_decref(client->listened);
    free(client->incoming.items);
    queue_clear(&client->queue);
    client->all->count--;
    free(client);
}

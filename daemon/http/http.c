/* The HTTP port: the web page, OSCQuery, and OSC over WebSocket. */
#include "base/value.h"
#include "daemon/daemon.h"
#include "daemon/http/request.h"
#include "daemon/http/tree_changes.h"
#include "daemon/http/websocket.h"
#include "daemon/log.h"
#include "daemon/osc/tcp_listener.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    /* Requests wait while responses hold this much, for other hosts and for this one apart. */
    MAX_HELD_BYTES = 32 << 20,
    PRESUMED_BYTES = 4 << 20, /* of a response that is still being made */
    MAX_TRANSFERS = 8,        /* of files; further ones wait */
};

/* While anyone is connected, this often the library checks its time-outs and the tree is surveyed.
 */
static const double TICK_S = 0.5;
/* After a change the survey comes sooner, but late enough for one to cover a whole scene. */
static const double SOON_S = 0.05;

typedef struct {
    struct lws *socket;
    NetAddress address;
    Exchange exchange;
    WebSocket *client; /* once it has upgraded */
} Connection;

typedef struct {
    Daemon *daemon;
    TcpListener server_socket;
    LwsPoll poller;
    Workers workers;
    TX_ARRAY(Connection *) connections; /* oldest first */
    WebSockets clients;
    TxStrings owners; /* as the WebSocket clients know them */
    bool tick_is_soon;
} Http;

static void tell_of_path(void *context, const char *command, const char *path)
{
    const Http *http = context;
    for (size_t i = 0; i < http->connections.count; i++) {
        if (http->connections.items[i]->client)
            websocket_command(http->connections.items[i]->client, command, path);
    }
}

static void tick(void *context)
{
    Http *http = context;
    http->tick_is_soon = false;
    if (http->clients.count > 0)
        owners_survey(&http->owners, http->daemon->server, tell_of_path, http);
    if (http->connections.count > 0) {
        poller_wake(&http->poller);
        loop_after(http->daemon->loop, TICK_S, tick, http);
    }
}

static void tick_soon(Http *http)
{
    if (!http->tick_is_soon)
        http->tick_is_soon = loop_after(http->daemon->loop, SOON_S, tick, http);
}

static void tell_clients(const Http *http, const TxMessage *message)
{
    for (size_t i = 0; i < http->connections.count; i++) {
        if (http->connections.items[i]->client)
            websocket_tell(http->connections.items[i]->client, message);
    }
}

static void pass_change(void *context, const TxChange *change)
{
    Http *http = context;
    tell_clients(http, &change->message);
    if (http->clients.count > 0 &&
        (change->kind == TX_CHANGE_SET || change->kind == TX_CHANGE_REMOVED))
        tick_soon(http);
}

static void pass_notice(void *context, const char *text)
{
    tell_clients(context, TX_MESSAGE("/notice", tx_string(text)));
}

static bool upgrade(Http *http, Connection *connection)
{
    /* Those who were here before hear what they have missed, and the newcomer starts from there. */
    owners_survey(&http->owners, http->daemon->server, tell_of_path, http);
    connection->client = websocket_open(&http->clients, connection->socket, &connection->address,
                                        connection->exchange.key);
    return connection->client != NULL;
}

static void forget(Http *http, size_t index)
{
    Connection *connection = http->connections.items[index];
    TX_REMOVE(http->connections, index, 1);
    websocket_close(connection->client);
    exchange_clear(&connection->exchange);
    free(connection);
}

/* Returns false to close the connection. */
static bool handle(Http *http, size_t index, enum lws_callback_reasons reason, void *bytes,
                   size_t size)
{
    Connection *connection = http->connections.items[index];
    struct lws *socket = connection->socket;
    switch (reason) {
    case LWS_CALLBACK_HTTP:
        if (!exchange_admit(&connection->exchange, socket, http->daemon, &connection->address))
            return false;
        exchange_begin(&connection->exchange, socket, bytes);
        return true;
    case LWS_CALLBACK_HTTP_BODY:
        return exchange_receive(&connection->exchange, socket, bytes, size);
    case LWS_CALLBACK_HTTP_WRITEABLE:
        return exchange_write(&connection->exchange, socket);
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
        /* The library has no other way to decline an upgrade and serve the request: it reads this
         * header again, and without a name that it knows goes on in HTTP/1.1. */
        if (strcasecmp(bytes, "h2c") == 0) {
            *(char *)bytes = '\0';
            return true;
        }
        return exchange_admit_upgrade(&connection->exchange, socket, http->daemon,
                                      &connection->address) &&
               strcasecmp(bytes, "websocket") == 0;
    case LWS_CALLBACK_ESTABLISHED:
        return upgrade(http, connection);
    case LWS_CALLBACK_RECEIVE:
        return connection->client && websocket_receive(connection->client, bytes, size);
    case LWS_CALLBACK_SERVER_WRITEABLE:
        return connection->client && websocket_write(connection->client);
    case LWS_CALLBACK_RAW_ADOPT: /* after the method CONNECT */
    case LWS_CALLBACK_RAW_RX:
        return false;
    case LWS_CALLBACK_WSI_DESTROY:
        forget(http, index);
        return true;
    default:
        return true;
    }
}

static int on_event(struct lws *socket, enum lws_callback_reasons reason, void *session,
                    void *bytes, size_t size)
{
    (void)session;
    Http *http = socket ? lws_context_user(lws_get_context(socket)) : NULL;
    for (size_t i = 0; http && i < http->connections.count; i++) {
        if (http->connections.items[i]->socket != socket)
            continue;
        poller_wake(&http->poller);
        return handle(http, i, reason, bytes, size) ? 0 : -1;
    }
    return 0;
}

static const char *objection_to(const Http *http, const NetAddress *address)
{
    if (!net_admits(&http->daemon->options.allow, address))
        return "it is not in a network that --allow lists";
    size_t others = 0;
    for (size_t i = 0; i < http->connections.count; i++)
        others += !net_is_loopback(&http->connections.items[i]->address);
    const bool others_full = !net_is_loopback(address) && others >= MAX_CONNECTIONS_OF_OTHER_HOSTS;
    return http->connections.count >= MAX_CONNECTIONS || others_full
               ? "there are too many connections"
               : NULL;
}

static void take_connection(void *context, int descriptor, const NetAddress *address)
{
    Http *http = context;
    const char *objection = objection_to(http, address);
    Connection *connection = objection ? NULL : calloc(1, sizeof *connection);
    if (!connection || !TX_PUSH(http->connections, connection)) {
        char text[NET_TEXT_SIZE];
        log_refusal("refused HTTP from %s: %s", net_address_text(address, text),
                    objection ? objection : "out of memory");
        free(connection);
        close(descriptor);
        return;
    }
    connection->address = *address;
    connection->socket = poller_adopt(&http->poller, descriptor);
    if (!connection->socket)
        forget(http, http->connections.count - 1);
    tick_soon(http);
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    Http *http = self;
    http->daemon = daemon;
    http->clients = (WebSockets){daemon, .poller = &http->poller};
    const TxListener listener = {http, .change = pass_change, .notice = pass_notice};
    return tx_server_listen(daemon->server, &listener, error);
}

static TxStatus open_port(Http *http, TxError *error)
{
    Daemon *daemon = http->daemon;
    http->server_socket = (TcpListener){daemon, take_connection, .context = http};
    const TxStatus status =
        tcp_listener_open(&http->server_socket, daemon->options.http_port, "http-port", error);
    if (status != TX_OK)
        return status;
    /* A pool of its own, so that a long load or bake never keeps the page waiting. */
    http->workers = (Workers){tx_worker_pool_new(1, true, loop_wake, daemon->loop),
                              tx_worker_pool_new(MAX_TRANSFERS, true, loop_wake, daemon->loop)};
    if (!http->workers.quick || !http->workers.waiting)
        return tx_no_memory(error);
    json_object_seed(0); /* before two threads use the library */
    return poller_open(&http->poller, daemon->loop, MAX_CONNECTIONS, on_event, http, error);
}

static TxStatus start(void *self, Daemon *daemon, TxError *error)
{
    Http *http = self;
    if (daemon->options.http_port == 0)
        return TX_OK;
    const TxStatus status = open_port(http, error);
    /* Sound matters more than a page that nobody has asked for. */
    if (status != TX_OK && !options_has(&daemon->options, "http-port")) {
        log_warning("going on without the web page and OSCQuery: %s", error->text);
        tcp_listener_close(&http->server_socket);
        return TX_OK;
    }
    char text[NET_TEXT_SIZE];
    for (size_t i = 0; status == TX_OK && i < http->server_socket.listeners.count; i++)
        log_info("the web page and OSCQuery are at http://%s/",
                 net_address_text(&http->server_socket.listeners.addresses[i], text));
    return status;
}

static bool may_route(const Http *http, const Connection *asking)
{
    size_t held_bytes = 0;
    for (size_t i = 0; i < http->connections.count; i++) {
        const Connection *other = http->connections.items[i];
        const Response *response = &other->exchange.response;
        const bool is_piped = response->sink.is_open || response->source.is_open;
        if (!is_piped && net_is_loopback(&other->address) == net_is_loopback(&asking->address))
            held_bytes += response->task ? PRESUMED_BYTES : (size_t)response->size;
    }
    return held_bytes < MAX_HELD_BYTES;
}

/* Only one request is routed in a turn, so that a crowd of them cannot hold up the sound. */
static void advance_exchanges(Http *http)
{
    bool routed = false;
    for (size_t i = 0; i < http->connections.count; i++) {
        Connection *connection = http->connections.items[i];
        if (connection->exchange.stage == EXCHANGE_ASKED && !routed &&
            may_route(http, connection)) {
            exchange_route(&connection->exchange, http->daemon, http->workers,
                           &connection->address);
            routed = true;
        }
        if (exchange_poll(&connection->exchange, connection->socket))
            poller_wake(&http->poller);
    }
    if (routed)
        loop_wake(http->daemon->loop);
}

static void turn(void *self, Daemon *daemon)
{
    (void)daemon;
    advance_exchanges(self);
}

static void stop(void *self, Daemon *daemon)
{
    Http *http = self;
    tcp_listener_close(&http->server_socket);
    poller_close(&http->poller);
    while (http->connections.count > 0)
        forget(http, 0);
    loop_cancel(daemon->loop, tick, http);
    if (http->workers.quick)
        tx_worker_pool_free(http->workers.quick);
    if (http->workers.waiting)
        tx_worker_pool_free(http->workers.waiting);
    free(http->connections.items);
    tx_strings_clear(&http->owners);
}

const Service http_service = {
    .size = sizeof(Http), .declare = declare, .start = start, .turn = turn, .stop = stop};

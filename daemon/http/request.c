#include "daemon/http/request.h"

#include "base/common.h"
#include "daemon/http/origin.h"
#include "daemon/http/routes.h"
#include "daemon/log.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    CHUNK_BYTES = 32 << 10,
    MAX_RECEIVED_BYTES = 128 << 10,
    LIVE_BUFFER_BYTES = 128 << 10, /* left to itself, a socket would hold many seconds of sound */
    HEADER_SIZE = 512,
    MAKING_S = 120, /* a worker's time to answer, in which it may search a slow disk */
    STALL_S = 10,   /* a reader that takes nothing for this long is dropped */
};

/* The page runs only its own scripts, whatever a file may be named, and no other site may frame it
 * or embed what it reads. */
static const char common_headers[] =
    "Connection: close\r\n"
    "Allow: GET, HEAD, PUT\r\n"
    "Cache-Control: no-store\r\n"
    "X-Content-Type-Options: nosniff\r\n"
    "Cross-Origin-Resource-Policy: same-origin\r\n"
    "Content-Security-Policy: default-src 'self'; connect-src 'self' ws: wss:; base-uri 'none'; "
    "frame-ancestors 'none'\r\n";

/* Empty if it is absent. One that is too long gives a text that matches nothing. */
static void read_header(struct lws *socket, enum lws_token_indexes token, char text[HEADER_SIZE])
{
    if (lws_hdr_copy(socket, text, HEADER_SIZE, token) < 0)
        snprintf(text, HEADER_SIZE, "(too long)");
}

/* The library has cut it into its arguments. False if it is too long. */
static bool read_query(struct lws *socket, char query[MAX_TARGET_SIZE])
{
    if (lws_hdr_total_length(socket, WSI_TOKEN_HTTP_URI_ARGS) >= MAX_TARGET_SIZE - 1)
        return false;
    char argument[MAX_TARGET_SIZE];
    for (int n = 0;
         lws_hdr_copy_fragment(socket, argument, sizeof argument, WSI_TOKEN_HTTP_URI_ARGS, n) >= 0;
         n++) {
        const size_t length = strlen(query);
        snprintf(query + length, MAX_TARGET_SIZE - length, "%s%s", length ? "&" : "", argument);
    }
    return true;
}

static const char *phrase_of(HttpStatus status)
{
    switch (status) {
    case HTTP_OK:
        return "OK";
    case HTTP_NO_CONTENT:
        return "No Content";
    case HTTP_BAD_REQUEST:
        return "Bad Request";
    case HTTP_FORBIDDEN:
        return "Forbidden";
    case HTTP_NOT_FOUND:
        return "Not Found";
    case HTTP_BAD_METHOD:
        return "Method Not Allowed";
    case HTTP_TOO_LARGE:
        return "Content Too Large";
    case HTTP_BAD_TYPE:
        return "Unsupported Media Type";
    case HTTP_NO_STORAGE:
        return "Insufficient Storage";
    case HTTP_TOO_MANY_REQUESTS:
        return "Too Many Requests";
    default:
        return "Service Unavailable";
    }
}

/* The library keeps whatever the socket does not take at once. */
static bool write_chunk(struct lws *socket, const char *bytes, size_t size)
{
    unsigned char padded[LWS_PRE + CHUNK_BYTES];
    memcpy(padded + LWS_PRE, bytes, size);
    return lws_write(socket, padded + LWS_PRE, size, LWS_WRITE_HTTP) >= 0;
}

static bool write_head(struct lws *socket, const Response *response)
{
    char content[HEADER_SIZE] = "";
    if (response->endless)
        snprintf(content, sizeof content, "Content-Type: %s\r\n", response->type);
    else if (response->type)
        snprintf(content, sizeof content, "Content-Type: %s\r\nContent-Length: %" PRIu64 "\r\n",
                 response->type, response->size);
    char head[sizeof content + sizeof common_headers + HEADER_SIZE];
    snprintf(head, sizeof head, "HTTP/1.1 %d %s\r\n%s%s\r\n", (int)response->status,
             phrase_of(response->status), content, common_headers);
    return write_chunk(socket, head, strlen(head));
}

static bool refuse(struct lws *socket, Response response)
{
    if (write_head(socket, &response) && response.body)
        write_chunk(socket, response.body, (size_t)response.size);
    response_clear(&response);
    return false;
}

static TxStatus take_key(Exchange *exchange, struct lws *socket, Daemon *daemon,
                         const NetAddress *from, TxError *error)
{
    static const char name[] = "key=";
    char argument[MAX_TARGET_SIZE];
    for (int n = 0;
         lws_hdr_copy_fragment(socket, argument, sizeof argument, WSI_TOKEN_HTTP_URI_ARGS, n) >= 0;
         n++) {
        if (strncmp(argument, name, strlen(name)) == 0)
            return access_try_key(daemon, from, argument + strlen(name), &exchange->key, error);
    }
    return TX_OK;
}

bool exchange_admit(Exchange *exchange, struct lws *socket, Daemon *daemon, const NetAddress *from)
{
    char host[HEADER_SIZE];
    char origin[HEADER_SIZE];
    char machine[HOST_NAME_MAX + 1] = "";
    read_header(socket, WSI_TOKEN_HOST, host);
    read_header(socket, WSI_TOKEN_ORIGIN, origin);
    gethostname(machine, sizeof machine - 1);
    TxError error;
    TxStatus status = origin_check(host, origin, machine, &daemon->options.http_hosts, &error);
    if (status == TX_OK)
        status = take_key(exchange, socket, daemon, from, &error);
    if (status != TX_OK) {
        char text[NET_TEXT_SIZE];
        log_refusal("refused HTTP from %s: %s", net_address_text(from, text), error.text);
        return refuse(socket,
                      response_text(status == TX_LIMIT ? HTTP_TOO_MANY_REQUESTS : HTTP_FORBIDDEN,
                                    "%s", error.text));
    }
    if (lws_hdr_total_length(socket, WSI_TOKEN_GET_URI) == 0 &&
        lws_hdr_total_length(socket, WSI_TOKEN_HEAD_URI) == 0 &&
        lws_hdr_total_length(socket, WSI_TOKEN_PUT_URI) == 0)
        return refuse(socket, response_text(HTTP_BAD_METHOD, BAD_METHOD));
    return true;
}

bool exchange_admit_upgrade(Exchange *exchange, struct lws *socket, Daemon *daemon,
                            const NetAddress *from)
{
    return exchange_admit(exchange, socket, daemon, from) &&
           (access_rights(daemon, from, exchange->key) > RIGHTS_NONE ||
            refuse(socket, response_text(HTTP_FORBIDDEN, NOT_TRUSTED)));
}

void exchange_begin(Exchange *exchange, struct lws *socket, const char *path)
{
    if (exchange->stage != EXCHANGE_SILENT)
        return;
    char accepted[HEADER_SIZE];
    read_header(socket, WSI_TOKEN_HTTP_ACCEPT, accepted);
    exchange->wants_html = strstr(accepted, "text/html") != NULL;
    exchange->wants_body = lws_hdr_total_length(socket, WSI_TOKEN_HEAD_URI) == 0;
    exchange->is_put = lws_hdr_total_length(socket, WSI_TOKEN_PUT_URI) > 0;
    char length[HEADER_SIZE];
    read_header(socket, WSI_TOKEN_HTTP_CONTENT_LENGTH, length);
    exchange->body_size = strtoll(length, NULL, 10);
    exchange->stage = EXCHANGE_ASKED;
    if (snprintf(exchange->path, MAX_TARGET_SIZE, "%s", path) >= MAX_TARGET_SIZE ||
        !read_query(socket, exchange->query)) {
        exchange->response = response_text(HTTP_BAD_REQUEST, "the URL is too long");
        exchange->stage = EXCHANGE_MAKING;
    }
    lws_set_timeout(socket, PENDING_TIMEOUT_USER_OK, MAKING_S);
}

void exchange_clear(Exchange *exchange)
{
    response_clear(&exchange->response);
    free(exchange->received.items);
}

/* Drops the body if nobody takes it, and stops reading while it is taken too slowly. Returns
 * whether reading has gone on again. */
static bool pass_body(Exchange *exchange, struct lws *socket)
{
    const size_t count = exchange->received.count;
    if (count > 0 && exchange->stage > EXCHANGE_ASKED) {
        const PipeEnd sink = exchange->response.sink;
        const ssize_t passed =
            sink.is_open ? pipe_write(sink, exchange->received.items, count, false) : -1;
        TX_REMOVE(exchange->received, 0, passed < 0 ? count : (size_t)passed);
    }
    const bool is_full = exchange->received.count >= MAX_RECEIVED_BYTES;
    if (is_full == exchange->is_paused)
        return false;
    exchange->is_paused = is_full;
    lws_rx_flow_control(socket, LWS_RXFLOW_REASON_USER_BOOL | LWS_RXFLOW_REASON_FLAG_PROCESS_NOW |
                                    LWS_RXFLOW_REASON_APPLIES |
                                    (is_full ? 0 : LWS_RXFLOW_REASON_APPLIES_ENABLE_BIT));
    return !is_full;
}

bool exchange_receive(Exchange *exchange, struct lws *socket, const void *bytes, size_t size)
{
    const size_t count = exchange->received.count;
    if (size == 0)
        return true;
    if (!tx_array_reserve(&exchange->received.items, &exchange->received.room, count + size, 1))
        return false;
    memcpy(exchange->received.items + count, bytes, size);
    exchange->received.count += size;
    if (exchange->received.count >= CHUNK_BYTES)
        pass_body(exchange, socket);
    return true;
}

void exchange_route(Exchange *exchange, Daemon *daemon, Workers workers, const NetAddress *from)
{
    exchange->response = route(&(Request){
        daemon, workers, exchange->path, exchange->query, exchange->wants_html,
        access_rights(daemon, from, exchange->key), exchange->is_put, exchange->body_size});
    exchange->stage = EXCHANGE_MAKING;
}

bool exchange_poll(Exchange *exchange, struct lws *socket)
{
    Response *response = &exchange->response;
    const bool is_made = exchange->stage == EXCHANGE_MAKING && response_poll(response);
    const bool is_fed = exchange->stage == EXCHANGE_STARVED && pipe_has_news(response->source);
    const bool reads_again = pass_body(exchange, socket);
    /* The library sets a short time-out of its own after each piece of a body. */
    if (exchange->stage <= EXCHANGE_MAKING && exchange->is_paused)
        lws_set_timeout(socket, PENDING_TIMEOUT_USER_OK, MAKING_S);
    if (!is_made && !is_fed)
        return reads_again;
    if (is_made && response->endless)
        setsockopt(lws_get_socket_fd(socket), SOL_SOCKET, SO_SNDBUF, &(int){LIVE_BUFFER_BYTES},
                   sizeof(int));
    exchange->stage = is_made ? EXCHANGE_HEAD : EXCHANGE_BODY;
    lws_callback_on_writable(socket);
    return true;
}

/* Returns false when there is no more. */
static bool write_body(Exchange *exchange, struct lws *socket)
{
    const Response *response = &exchange->response;
    const size_t most = response->endless
                            ? CHUNK_BYTES
                            : (size_t)TX_MIN(response->size - exchange->sent, CHUNK_BYTES);
    if (!exchange->wants_body || most == 0)
        return false;
    char piped[CHUNK_BYTES];
    const bool is_piped = response->source.is_open;
    const char *next = is_piped ? piped : response->body + exchange->sent;
    const ssize_t size = is_piped ? pipe_read(response->source, piped, most, false) : (ssize_t)most;
    if (size == 0)
        exchange->stage = EXCHANGE_STARVED;
    if (size <= 0)
        return size == 0;
    exchange->sent += (size_t)size;
    return write_chunk(socket, next, (size_t)size);
}

bool exchange_write(Exchange *exchange, struct lws *socket)
{
    if (exchange->stage != EXCHANGE_HEAD && exchange->stage != EXCHANGE_BODY)
        return true;
    const bool head_is_due = exchange->stage == EXCHANGE_HEAD;
    exchange->stage = EXCHANGE_BODY;
    if (!(head_is_due ? write_head(socket, &exchange->response) : write_body(exchange, socket)))
        return false;
    const bool is_starved = exchange->stage == EXCHANGE_STARVED;
    lws_set_timeout(socket, PENDING_TIMEOUT_USER_OK, is_starved ? MAKING_S : STALL_S);
    if (!is_starved)
        lws_callback_on_writable(socket);
    return true;
}

#include "clients/texturectl/connection.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DEFAULT_PORT "7770"

enum {
    MAX_REQUEST_BYTES = 65536,
    MAX_REPLY_BYTES = 1 << 20,
    PING_AFTER_MS = 1000, /* of silence, to tell a long load from a dead daemon */
};

void give_up(int status, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    print_remark(text);
    if (status == EXIT_USAGE)
        fputs("Try 'texturectl --help'.\n", stderr);
    exit(status);
}

static _Noreturn void lose(const Connection *connection, const char *cause)
{
    if (connection->quitting)
        exit(EXIT_SUCCESS);
    give_up(EXIT_NO_ANSWER, "no answer from %s (%s); is textured running there?", connection->where,
            cause);
}

static const char *cause_of_errno(void)
{
    return errno == EAGAIN || errno == EINPROGRESS ? "it took too long" : strerror(errno);
}

/* Takes "HOST:PORT", "[IPV6]:PORT", "HOST" or "PORT". */
static struct addrinfo *look_up(const Connection *connection)
{
    char text[NI_MAXHOST];
    snprintf(text, sizeof text, "%s", connection->where);
    const char *host = text;
    const char *port = DEFAULT_PORT;
    char *colon = strrchr(text, ':');
    char *bracket = *text == '[' ? strchr(text, ']') : NULL;
    if (colon && (bracket ? colon > bracket : colon == strchr(text, ':'))) {
        *colon = '\0';
        port = colon + 1;
    } else if (text[strspn(text, "0123456789")] == '\0') {
        host = "";
        port = text;
    }
    if (bracket) {
        *bracket = '\0';
        host++;
    }
    const long number = strtol(port, NULL, 10);
    if (port[strspn(port, "0123456789")] || number < 1 || number > UINT16_MAX)
        give_up(EXIT_USAGE, "--to takes HOST:PORT with a port up to 65535, not \"%s\"",
                connection->where);
    struct addrinfo *found = NULL;
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM};
    const int failure = getaddrinfo(*host ? host : NULL, port, &hints, &found);
    if (failure)
        lose(connection, gai_strerror(failure));
    return found;
}

static bool is_loopback(const struct sockaddr *address)
{
    if (address->sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
    return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

static void connection_connect(Connection *connection)
{
    if (connection->descriptor >= 0)
        return;
    const long patience_us = (long)(connection->timeout_s * 1e6);
    const struct timeval patience = {patience_us / 1000000, patience_us % 1000000};
    struct addrinfo *found = look_up(connection);
    const char *cause = "it has no address";
    for (const struct addrinfo *each = found; each && connection->descriptor < 0;
         each = each->ai_next) {
        const int descriptor = socket(each->ai_family, SOCK_STREAM, 0);
        if (descriptor < 0)
            continue;
        setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
        setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
        setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        if (connect(descriptor, each->ai_addr, each->ai_addrlen) == 0) {
            connection->descriptor = descriptor;
            connection->local = is_loopback(each->ai_addr);
        } else {
            cause = cause_of_errno();
            close(descriptor);
        }
    }
    freeaddrinfo(found);
    if (connection->descriptor < 0)
        lose(connection, cause);
}

void connection_send(Connection *connection, const char *address, lo_message message)
{
    static uint32_t packet[1 + MAX_REQUEST_BYTES / sizeof(uint32_t)];
    size_t size = lo_message_length(message, address);
    if (size > MAX_REQUEST_BYTES)
        give_up(EXIT_USAGE, "a message holds %d bytes at most; name a folder in place of its files",
                MAX_REQUEST_BYTES);
    packet[0] = htonl((uint32_t)size);
    lo_message_serialise(message, address, packet + 1, &size);
    lo_message_free(message);
    connection_connect(connection);
    /* If this fails, so will the next read, after any last words of the daemon's. */
    send(connection->descriptor, packet, sizeof *packet + size, MSG_NOSIGNAL);
}

void connection_send_text(Connection *connection, const char *address, const char *text)
{
    lo_message message = lo_message_new();
    if (text)
        lo_message_add_string(message, text);
    connection_send(connection, address, message);
}

static void read_all(const Connection *connection, void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = recv(connection->descriptor, (char *)bytes + done, size - done, 0);
        if (count <= 0 && !(count < 0 && errno == EINTR))
            lose(connection, count == 0 ? "it closed the connection" : cause_of_errno());
        done += count > 0 ? (size_t)count : 0;
    }
}

/* The reply lasts until the next one is read. */
static Reply read_reply(Connection *connection)
{
    static char packet[MAX_REPLY_BYTES];
    static lo_message message;
    if (message)
        lo_message_free(message);
    uint32_t size = 0;
    read_all(connection, &size, sizeof size);
    size = ntohl(size);
    if (size > sizeof packet)
        lose(connection, "what came is not OSC");
    read_all(connection, packet, size);
    message = lo_message_deserialise(packet, size, NULL);
    if (!message)
        lose(connection, "what came is not OSC");
    return (Reply){packet, lo_message_get_types(message), lo_message_get_argv(message),
                   lo_message_get_argc(message)};
}

static Reply next_reply(Connection *connection)
{
    for (;;) {
        struct pollfd input = {.fd = connection->descriptor, .events = POLLIN};
        if (poll(&input, 1, PING_AFTER_MS) == 0) {
            connection_send_text(connection, "/ping", NULL);
            connection->pings++;
        }
        const Reply reply = read_reply(connection);
        if (connection->pings == 0 || strcmp(reply.address, "/pong") != 0)
            return reply;
        connection->pings--;
    }
}

void connection_finish(Connection *connection, ReplyHandler *handle, void *context,
                       bool pass_failures)
{
    lo_message sync = lo_message_new();
    lo_message_add_int32(sync, --connection->syncs);
    connection_send(connection, "/sync", sync);
    for (;;) {
        const Reply reply = next_reply(connection);
        if (strcmp(reply.address, "/synced") == 0 && reply_number(&reply, 0) == connection->syncs)
            return;
        if (strcmp(reply.address, "/fail") == 0 && !pass_failures)
            give_up(EXIT_REFUSED, "%s: %s", reply_text(&reply, 0), reply_text(&reply, 1));
        if (strcmp(reply.address, "/done") == 0)
            connection->quitting |= strcmp(reply_text(&reply, 0), "/quit") == 0;
        else if (strcmp(reply.address, "/warning") == 0)
            print_remark(reply_text(&reply, 1));
        else if (handle)
            handle(context, &reply);
    }
}

void connection_follow(Connection *connection, ReplyHandler *handle, void *context)
{
    for (;;) {
        const Reply reply = next_reply(connection);
        handle(context, &reply);
    }
}

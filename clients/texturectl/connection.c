#include "clients/texturectl/connection.h"

#include "clients/texturectl/print.h"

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

static _Noreturn void lose(const Link *link, const char *cause)
{
    if (link->quitting)
        exit(EXIT_SUCCESS);
    give_up(EXIT_NO_ANSWER, "no answer from %s (%s); is textured running there?", link->where,
            cause);
}

static const char *cause_of_errno(void)
{
    return errno == EAGAIN || errno == EINPROGRESS ? "it took too long" : strerror(errno);
}

/* Takes "HOST:PORT", "[IPV6]:PORT", "HOST" or "PORT". */
static struct addrinfo *look_up(const Link *link)
{
    char text[NI_MAXHOST];
    snprintf(text, sizeof text, "%s", link->where);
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
                link->where);
    struct addrinfo *found = NULL;
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM};
    const int failure = getaddrinfo(*host ? host : NULL, port, &hints, &found);
    if (failure)
        lose(link, gai_strerror(failure));
    return found;
}

static bool is_loopback(const struct sockaddr *address)
{
    if (address->sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
    return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

static void link_connect(Link *link)
{
    if (link->descriptor >= 0)
        return;
    const long patience_us = (long)(link->patience_s * 1e6);
    const struct timeval patience = {patience_us / 1000000, patience_us % 1000000};
    struct addrinfo *found = look_up(link);
    const char *cause = "it has no address";
    for (const struct addrinfo *each = found; each && link->descriptor < 0; each = each->ai_next) {
        const int descriptor = socket(each->ai_family, SOCK_STREAM, 0);
        if (descriptor < 0)
            continue;
        setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
        setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
        setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        if (connect(descriptor, each->ai_addr, each->ai_addrlen) == 0) {
            link->descriptor = descriptor;
            link->local = is_loopback(each->ai_addr);
        } else {
            cause = cause_of_errno();
            close(descriptor);
        }
    }
    freeaddrinfo(found);
    if (link->descriptor < 0)
        lose(link, cause);
}

void link_send(Link *link, const char *address, lo_message message)
{
    static uint32_t packet[1 + MAX_REQUEST_BYTES / sizeof(uint32_t)];
    size_t size = lo_message_length(message, address);
    if (size > MAX_REQUEST_BYTES)
        give_up(EXIT_USAGE, "a message holds %d bytes at most; name a folder in place of its files",
                MAX_REQUEST_BYTES);
    packet[0] = htonl((uint32_t)size);
    lo_message_serialise(message, address, packet + 1, &size);
    lo_message_free(message);
    link_connect(link);
    /* If this fails, so will the next read, after any last words of the daemon's. */
    send(link->descriptor, packet, sizeof *packet + size, MSG_NOSIGNAL);
}

void link_send_text(Link *link, const char *address, const char *text)
{
    lo_message message = lo_message_new();
    if (text)
        lo_message_add_string(message, text);
    link_send(link, address, message);
}

static void read_all(const Link *link, void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = recv(link->descriptor, (char *)bytes + done, size - done, 0);
        if (count <= 0 && !(count < 0 && errno == EINTR))
            lose(link, count == 0 ? "it closed the connection" : cause_of_errno());
        done += count > 0 ? (size_t)count : 0;
    }
}

/* The reply lasts until the next one is read. */
static Reply read_reply(Link *link)
{
    static char packet[MAX_REPLY_BYTES];
    static lo_message message;
    if (message)
        lo_message_free(message);
    uint32_t size = 0;
    read_all(link, &size, sizeof size);
    size = ntohl(size);
    if (size > sizeof packet)
        lose(link, "what came is not OSC");
    read_all(link, packet, size);
    message = lo_message_deserialise(packet, size, NULL);
    if (!message)
        lose(link, "what came is not OSC");
    return (Reply){packet, lo_message_get_types(message), lo_message_get_argv(message),
                   lo_message_get_argc(message)};
}

static Reply next_reply(Link *link)
{
    for (;;) {
        struct pollfd input = {.fd = link->descriptor, .events = POLLIN};
        if (poll(&input, 1, PING_AFTER_MS) == 0) {
            link_send_text(link, "/ping", NULL);
            link->pings++;
        }
        const Reply reply = read_reply(link);
        if (link->pings == 0 || strcmp(reply.address, "/pong") != 0)
            return reply;
        link->pings--;
    }
}

void link_finish(Link *link, Hearer *hear, void *context, bool hear_failures)
{
    lo_message sync = lo_message_new();
    lo_message_add_int32(sync, --link->syncs);
    link_send(link, "/sync", sync);
    for (;;) {
        const Reply reply = next_reply(link);
        if (strcmp(reply.address, "/synced") == 0 && reply_number(&reply, 0) == link->syncs)
            return;
        if (strcmp(reply.address, "/fail") == 0 && !hear_failures)
            give_up(EXIT_REFUSED, "%s: %s", reply_text(&reply, 0), reply_text(&reply, 1));
        if (strcmp(reply.address, "/done") == 0)
            link->quitting |= strcmp(reply_text(&reply, 0), "/quit") == 0;
        else if (strcmp(reply.address, "/warning") == 0)
            print_remark(reply_text(&reply, 1));
        else if (hear)
            hear(context, &reply);
    }
}

void link_follow(Link *link, Hearer *hear, void *context)
{
    for (;;) {
        const Reply reply = next_reply(link);
        hear(context, &reply);
    }
}

const char *reply_text(const Reply *reply, int index)
{
    return index < reply->count && reply->types[index] == LO_STRING
               ? (const char *)reply->values[index]
               : "";
}

double reply_number(const Reply *reply, int index)
{
    if (index >= reply->count || !strchr("if", reply->types[index]))
        return 0;
    lo_arg aligned = {0};
    memcpy(&aligned, reply->values[index], sizeof(int32_t));
    return (double)lo_hires_val((lo_type)reply->types[index], &aligned);
}

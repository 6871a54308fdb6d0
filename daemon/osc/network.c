#include "daemon/osc/network.h"

#include "base/common.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { MAPPED_PREFIX_BITS = 96 }; /* of ::ffff:0:0, under which IPv6 holds all of IPv4 */

static bool parse_host(const char *text, size_t length, NetAddress *address)
{
    char host[NET_TEXT_SIZE];
    if (length >= sizeof host)
        return false;
    snprintf(host, sizeof host, "%.*s", (int)length, text);
    *address = (NetAddress){.v4.sin_family = AF_INET};
    if (inet_pton(AF_INET, strcasecmp(host, "localhost") == 0 ? "127.0.0.1" : host,
                  &address->v4.sin_addr) == 1)
        return true;
    /* Unlike inet_pton(), this knows the "%eth0" of a link-local address. */
    const struct addrinfo hints = {.ai_flags = AI_NUMERICHOST, .ai_family = AF_INET6};
    struct addrinfo *found = NULL;
    if (getaddrinfo(host, NULL, &hints, &found) != 0)
        return false;
    memcpy(&address->v6, found->ai_addr, sizeof address->v6);
    freeaddrinfo(found);
    return true;
}

/* Returns -1 unless all of the text is a number up to `maximum`. */
static int parse_count(const char *text, int maximum)
{
    const size_t digits = strspn(text, "0123456789");
    const long number = digits > 0 && !text[digits] ? strtol(text, NULL, 10) : -1;
    return number <= maximum ? (int)number : -1;
}

TxStatus net_address_parse(const char *text, int default_port, NetAddress *address, TxError *error)
{
    const bool bracketed = *text == '[' && strchr(text, ']');
    const bool has_one_colon = strchr(text, ':') == strrchr(text, ':');
    const char *host = text + bracketed;
    const size_t length = strcspn(host, bracketed ? "]" : has_one_colon ? ":" : "");
    const char *rest = host + length + bracketed;
    if (!parse_host(host, length, address))
        return tx_fail(error, TX_INVALID,
                       "\"%s\" is not an IP address such as 192.168.1.20; names are not looked up",
                       text);
    const int port = *rest == ':' ? parse_count(rest + 1, UINT16_MAX) : *rest ? -1 : default_port;
    if (port < 1)
        return tx_fail(error, TX_INVALID, "\"%s\" needs a port from 1 to 65535, after a colon",
                       text);
    net_set_port(address, port);
    return TX_OK;
}

static struct in6_addr as_v6(const NetAddress *address)
{
    if (address->any.sa_family == AF_INET6)
        return address->v6.sin6_addr;
    struct in6_addr mapped = {.s6_addr = {[10] = 0xff, [11] = 0xff}};
    memcpy(&mapped.s6_addr[MAPPED_PREFIX_BITS / 8], &address->v4.sin_addr, sizeof(struct in_addr));
    return mapped;
}

const char *net_address_text(const NetAddress *address, char text[NET_TEXT_SIZE])
{
    const struct in6_addr host = as_v6(address);
    const bool is_v4 = IN6_IS_ADDR_V4MAPPED(&host);
    char digits[INET6_ADDRSTRLEN] = "";
    inet_ntop(is_v4 ? AF_INET : AF_INET6, &host.s6_addr[is_v4 ? MAPPED_PREFIX_BITS / 8 : 0], digits,
              sizeof digits);
    snprintf(text, NET_TEXT_SIZE, is_v4 ? "%s:%d" : "[%s]:%d", digits, net_port(address));
    return text;
}

socklen_t net_address_size(const NetAddress *address)
{
    return address->any.sa_family == AF_INET ? sizeof address->v4 : sizeof address->v6;
}

int net_port(const NetAddress *address)
{
    return ntohs(address->any.sa_family == AF_INET ? address->v4.sin_port : address->v6.sin6_port);
}

void net_set_port(NetAddress *address, int port)
{
    if (address->any.sa_family == AF_INET)
        address->v4.sin_port = htons((uint16_t)port);
    else
        address->v6.sin6_port = htons((uint16_t)port);
}

bool net_same_host(const NetAddress *a, const NetAddress *b)
{
    const struct in6_addr first = as_v6(a);
    const struct in6_addr second = as_v6(b);
    return IN6_ARE_ADDR_EQUAL(&first, &second);
}

bool net_is_loopback(const NetAddress *address)
{
    const struct in6_addr host = as_v6(address);
    return IN6_IS_ADDR_LOOPBACK(&host) ||
           (IN6_IS_ADDR_V4MAPPED(&host) && host.s6_addr[MAPPED_PREFIX_BITS / 8] == IN_LOOPBACKNET);
}

bool net_is_wildcard(const NetAddress *address)
{
    return address->any.sa_family == AF_INET ? address->v4.sin_addr.s_addr == htonl(INADDR_ANY)
                                             : IN6_IS_ADDR_UNSPECIFIED(&address->v6.sin6_addr);
}

bool net_is_multicast(const NetAddress *address)
{
    return address->any.sa_family == AF_INET ? IN_MULTICAST(ntohl(address->v4.sin_addr.s_addr))
                                             : IN6_IS_ADDR_MULTICAST(&address->v6.sin6_addr);
}

TxStatus network_parse(const char *text, Network *network, TxError *error)
{
    const size_t length = strcspn(text, "/");
    NetAddress address;
    if (parse_host(text, length, &address)) {
        const int skipped = address.any.sa_family == AF_INET ? MAPPED_PREFIX_BITS : 0;
        const int most = 128 - skipped;
        const int bits = text[length] ? parse_count(text + length + 1, most) : most;
        *network = (Network){as_v6(&address), skipped + bits};
        if (bits >= 0)
            return TX_OK;
    }
    return tx_fail(error, TX_INVALID, "\"%s\" is not a network such as 192.168.1.0/24 or fd00::/8",
                   text);
}

bool network_holds(const Network *network, const NetAddress *address)
{
    const struct in6_addr host = as_v6(address);
    for (int bit = 0; bit < network->bits; bit += 8) {
        const int difference = host.s6_addr[bit / 8] ^ network->prefix.s6_addr[bit / 8];
        if (difference >> TX_MAX(bit + 8 - network->bits, 0))
            return false;
    }
    return true;
}

bool net_admits(const TxStrings *allowed, const NetAddress *address)
{
    if (allowed->count == 0 || net_is_loopback(address))
        return true;
    for (size_t i = 0; i < allowed->count; i++) {
        Network network;
        if (network_parse(allowed->items[i], &network, NULL) == TX_OK &&
            network_holds(&network, address))
            return true;
    }
    return false;
}

TxStatus net_bind_parse(const char *word, int port, NetAddress addresses[2], size_t *count,
                        TxError *error)
{
    const bool loopback = strcasecmp(word, "loopback") == 0 || strcasecmp(word, "localhost") == 0;
    const bool any = strcasecmp(word, "any") == 0 || strcmp(word, "::") == 0;
    const char *const hosts[] = {loopback ? "127.0.0.1"
                                 : any    ? "0.0.0.0"
                                          : word,
                                 loopback ? "::1" : "::"};
    *count = loopback || any ? 2 : 1;
    for (size_t i = 0; i < *count; i++) {
        if (!parse_host(hosts[i], strlen(hosts[i]), &addresses[i]))
            return tx_fail(error, TX_INVALID,
                           "\"%s\" is not an IP address of this machine, \"loopback\" or \"any\"",
                           word);
        net_set_port(&addresses[i], port);
    }
    return TX_OK;
}

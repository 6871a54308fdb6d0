/* IP addresses, the networks that may be heard, and the sockets that listen. Nothing here looks up
 * a name, since that could wait. */
#ifndef DAEMON_OSC_NETWORK_H
#define DAEMON_OSC_NETWORK_H

#include "base/option.h"

#include <netinet/in.h>

enum {
    NET_TEXT_SIZE = 80,
    NET_MAX_LISTENERS = 16,
};

typedef union {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} NetAddress;

/* Reads "HOST", "HOST:PORT" or "[IPV6]:PORT", where HOST is an IP address or "localhost". */
TxStatus net_address_parse(const char *text, int default_port, NetAddress *address, TxError *error);
/* Writes "HOST:PORT" and returns `text`. */
const char *net_address_text(const NetAddress *address, char text[NET_TEXT_SIZE]);
socklen_t net_address_size(const NetAddress *address);
int net_port(const NetAddress *address);
void net_set_port(NetAddress *address, int port);

/* In these an IPv4 address equals its IPv6 mapping. */
bool net_same_host(const NetAddress *a, const NetAddress *b);
bool net_is_loopback(const NetAddress *address);
bool net_is_wildcard(const NetAddress *address);
bool net_is_multicast(const NetAddress *address);

typedef struct {
    struct in6_addr prefix;
    int bits;
} Network;

/* Reads "ADDRESS/BITS", or one address. */
TxStatus network_parse(const char *text, Network *network, TxError *error);
bool network_holds(const Network *network, const NetAddress *address);
/* Whether a host may be heard: loopback always, and others if --allow lists them or is absent. */
bool net_admits(const TxStrings *allowed, const NetAddress *address);

/* The one or two addresses that a word of --bind stands for. */
TxStatus net_bind_parse(const char *word, int port, NetAddress addresses[2], size_t *count,
                        TxError *error);

typedef struct {
    size_t count;
    int descriptors[NET_MAX_LISTENERS];
    NetAddress addresses[NET_MAX_LISTENERS];
} Listeners;

/* Opens a non-blocking socket of `type`, SOCK_DGRAM or SOCK_STREAM, on each address of --bind.
 * One that the machine lacks is heard once it appears. Multicast groups are for SOCK_DGRAM alone.
 * `option` names the option that would choose another port. Close them whatever the result. */
TxStatus net_listen(Listeners *listeners, const TxStrings *bound, int type, int port,
                    const char *option, TxError *error);
/* Joins the multicast groups of --bind on each interface that there is now. False if it has none.
 */
bool net_join_groups(const Listeners *listeners, const TxStrings *bound);
void net_close(Listeners *listeners);

/* Sets a socket's option that takes an int. */
void net_set_option(int descriptor, int level, int name, int value);

#endif

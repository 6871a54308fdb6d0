#include "daemon/osc/network.h"

#include "daemon/linux.h"
#include "daemon/log.h"

#include <errno.h>
#include <net/if.h>
#include <unistd.h>

void net_set_option(int descriptor, int level, int name, int value)
{
    setsockopt(descriptor, level, name, &value, sizeof value);
}

/* Returns -1 and sets errno on failure. */
static int open_socket(const NetAddress *address, int type, bool absent)
{
    const int descriptor = socket(address->any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return -1;
    if (address->any.sa_family == AF_INET6)
        net_set_option(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, 1);
    if (absent)
        socket_allow_absent_address(descriptor);
    /* For TCP this allows a quick restart. For UDP it would let two daemons share a port. */
    if (type == SOCK_STREAM)
        net_set_option(descriptor, SOL_SOCKET, SO_REUSEADDR, 1);
    if (bind(descriptor, &address->any, net_address_size(address)) == 0 &&
        (type != SOCK_STREAM || listen(descriptor, SOMAXCONN) == 0))
        return descriptor;
    const int cause = errno;
    close(descriptor);
    errno = cause;
    return -1;
}

static bool covers(const NetAddress *wide, const NetAddress *narrow)
{
    return wide->any.sa_family == narrow->any.sa_family &&
           (net_is_wildcard(wide) || net_same_host(wide, narrow));
}

/* One word's IPv6 half is left out on a machine without IPv6. */
static TxStatus add_listener(Listeners *listeners, const NetAddress *address, int type,
                             bool optional, const char *option, TxError *error)
{
    for (size_t i = 0; i < listeners->count; i++) {
        if (covers(&listeners->addresses[i], address))
            return TX_OK;
    }
    if (listeners->count == NET_MAX_LISTENERS)
        return tx_fail(error, TX_LIMIT, "--bind takes %d addresses at most", NET_MAX_LISTENERS);
    char text[NET_TEXT_SIZE];
    net_address_text(address, text);
    int descriptor = open_socket(address, type, false);
    if (descriptor < 0 && errno == EADDRNOTAVAIL && !optional) {
        if (type == SOCK_DGRAM)
            log_warning("this machine has no such address as %s yet; listening once it has", text);
        descriptor = open_socket(address, type, true);
    }
    if (descriptor >= 0) {
        listeners->descriptors[listeners->count] = descriptor;
        listeners->addresses[listeners->count++] = *address;
        return TX_OK;
    }
    const int cause = errno;
    if (optional && (cause == EAFNOSUPPORT || cause == EADDRNOTAVAIL))
        return TX_OK;
    const char *protocol = type == SOCK_STREAM ? "TCP" : "UDP";
    if (cause == EADDRINUSE)
        return tx_fail(error, TX_IO,
                       "%s port %s is already in use, perhaps by another textured; end that, or "
                       "choose another port with --%s",
                       protocol, text, option);
    return tx_fail(error, TX_IO, "cannot listen on %s port %s: %s", protocol, text,
                   strerror(cause));
}

static bool parse_group(const char *word, NetAddress addresses[2])
{
    size_t count = 0;
    return net_bind_parse(word, 0, addresses, &count, NULL) == TX_OK && net_is_multicast(addresses);
}

static bool has_only_groups(const TxStrings *bound)
{
    NetAddress addresses[2];
    size_t groups = 0;
    while (groups < bound->count && parse_group(bound->items[groups], addresses))
        groups++;
    return groups == bound->count;
}

TxStatus net_listen(Listeners *listeners, const TxStrings *bound, int type, int port,
                    const char *option, TxError *error)
{
    listeners->count = 0;
    const size_t word_count = bound->count + has_only_groups(bound);
    TxStatus status = TX_OK;
    /* Wildcards go first, and make the other addresses of their family needless. */
    for (size_t i = 0; i < 2 * word_count && status == TX_OK; i++) {
        const char *word =
            i % word_count < bound->count ? bound->items[i % word_count] : "loopback";
        NetAddress addresses[2];
        size_t count = 0;
        status = net_bind_parse(word, port, addresses, &count, error);
        for (size_t k = 0; k < count && status == TX_OK; k++) {
            if (net_is_wildcard(&addresses[k]) == (i < word_count) &&
                (type == SOCK_DGRAM || !net_is_multicast(&addresses[k])))
                status = add_listener(listeners, &addresses[k], type, k > 0, option, error);
        }
    }
    return status;
}

/* Where it has joined already, or cannot, the kernel refuses. */
static void join_everywhere(int descriptor, const NetAddress *group)
{
    struct if_nameindex *interfaces = if_nameindex();
    if (!interfaces)
        return;
    for (const struct if_nameindex *each = interfaces; each->if_index; each++) {
        struct group_req request = {.gr_interface = each->if_index};
        memcpy(&request.gr_group, group, net_address_size(group));
        setsockopt(descriptor, group->any.sa_family == AF_INET ? IPPROTO_IP : IPPROTO_IPV6,
                   MCAST_JOIN_GROUP, &request, sizeof request);
    }
    if_freenameindex(interfaces);
}

bool net_join_groups(const Listeners *listeners, const TxStrings *bound)
{
    bool any = false;
    for (size_t i = 0; i < bound->count; i++) {
        NetAddress group[2];
        if (!parse_group(bound->items[i], group))
            continue;
        any = true;
        for (size_t k = 0; k < listeners->count; k++) {
            if (covers(&listeners->addresses[k], group))
                join_everywhere(listeners->descriptors[k], group);
        }
    }
    return any;
}

void net_close(Listeners *listeners)
{
    while (listeners->count > 0)
        close(listeners->descriptors[--listeners->count]);
}

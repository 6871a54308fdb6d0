#include "daemon/osc/udp_socket.h"

#include <errno.h>

enum {
    /* A burst to ride out while the control thread is busy; the kernel may grant less. */
    RECEIVE_BUFFER_BYTES = 4 << 20,
    /* A bounce makes the socket's next call fail, whichever peer that call is about. */
    ATTEMPTS = 3,
};

typedef union {
    struct cmsghdr aligned;
    char bytes[CMSG_SPACE(sizeof(struct in6_pktinfo))];
} Ancillary;

void datagram_prepare(int descriptor, int family)
{
    const bool is_v4 = family == AF_INET;
    const int level = is_v4 ? IPPROTO_IP : IPPROTO_IPV6;
    net_set_option(descriptor, level, is_v4 ? IP_PKTINFO : IPV6_RECVPKTINFO, 1);
    net_set_option(descriptor, level, is_v4 ? IP_RECVERR : IPV6_RECVERR, 1);
    net_set_option(descriptor, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER_BYTES);
}

static NetAddress local_address(struct msghdr *header)
{
    NetAddress local = {0};
    const struct cmsghdr *control = CMSG_FIRSTHDR(header);
    if (control && control->cmsg_level == IPPROTO_IP && control->cmsg_type == IP_PKTINFO) {
        struct in_pktinfo info;
        memcpy(&info, CMSG_DATA(control), sizeof info);
        local.v4 = (struct sockaddr_in){.sin_family = AF_INET, .sin_addr = info.ipi_spec_dst};
    }
    if (control && control->cmsg_level == IPPROTO_IPV6 && control->cmsg_type == IPV6_PKTINFO) {
        struct in6_pktinfo info;
        memcpy(&info, CMSG_DATA(control), sizeof info);
        if (!IN6_IS_ADDR_MULTICAST(&info.ipi6_addr))
            local.v6 = (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_addr = info.ipi6_addr};
    }
    return local;
}

ssize_t datagram_receive(int descriptor, void *bytes, size_t room, Route *route)
{
    *route = (Route){.descriptor = descriptor};
    Ancillary control;
    struct msghdr header = {
        .msg_name = &route->remote,
        .msg_namelen = sizeof route->remote,
        .msg_iov = &(struct iovec){bytes, room},
        .msg_iovlen = 1,
        .msg_control = &control,
        .msg_controllen = sizeof control,
    };
    const ssize_t size = recvmsg(descriptor, &header, 0);
    if (size >= 0)
        route->local = local_address(&header);
    return size;
}

static void attach(struct msghdr *header, Ancillary *control, int level, int type, const void *data,
                   size_t size)
{
    *control = (Ancillary){.bytes = {0}};
    control->aligned.cmsg_len = CMSG_LEN(size);
    control->aligned.cmsg_level = level;
    control->aligned.cmsg_type = type;
    memcpy(control->bytes + CMSG_LEN(0), data, size);
    header->msg_control = control;
    header->msg_controllen = CMSG_SPACE(size);
}

void datagram_send(const Route *route, const void *bytes, size_t size)
{
    struct msghdr header = {
        .msg_name = (void *)&route->remote,
        .msg_namelen = net_address_size(&route->remote),
        .msg_iov = &(struct iovec){(void *)bytes, size},
        .msg_iovlen = 1,
    };
    Ancillary control;
    if (route->local.any.sa_family == AF_INET) {
        const struct in_pktinfo info = {.ipi_spec_dst = route->local.v4.sin_addr};
        attach(&header, &control, IPPROTO_IP, IP_PKTINFO, &info, sizeof info);
    } else if (route->local.any.sa_family == AF_INET6) {
        const struct in6_pktinfo info = {.ipi6_addr = route->local.v6.sin6_addr};
        attach(&header, &control, IPPROTO_IPV6, IPV6_PKTINFO, &info, sizeof info);
    }
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        if (sendmsg(route->descriptor, &header, 0) >= 0 || errno == EAGAIN)
            return;
    }
}

bool datagram_next_bounce(int descriptor, NetAddress *address)
{
    *address = (NetAddress){0};
    struct msghdr header = {.msg_name = address, .msg_namelen = sizeof *address};
    return recvmsg(descriptor, &header, MSG_ERRQUEUE) >= 0;
}

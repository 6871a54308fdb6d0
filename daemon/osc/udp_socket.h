/* A UDP socket that answers from the address at which it was asked, and learns who has gone. */
#ifndef DAEMON_OSC_UDP_SOCKET_H
#define DAEMON_OSC_UDP_SOCKET_H

#include "daemon/osc/network.h"

#include <sys/types.h>

/* Both ends of an exchange. A client with a connected socket, as Pd has, hears only the address
 * that it sent to, and a machine may have many. */
typedef struct {
    int descriptor;
    NetAddress remote;
    NetAddress local; /* zeroed, it leaves the choice to the kernel */
} Route;

/* Readies a bound socket for the functions below. */
void datagram_prepare(int descriptor, int family);

/* Returns the size, or -1 if nothing is waiting. */
ssize_t datagram_receive(int descriptor, void *bytes, size_t room, Route *route);
/* Never waits: what cannot go at once is lost, as any datagram may be. */
void datagram_send(const Route *route, const void *bytes, size_t size);
/* After POLLERR: where a datagram could not be delivered. False when there are no more. */
bool datagram_next_bounce(int descriptor, NetAddress *address);

#endif

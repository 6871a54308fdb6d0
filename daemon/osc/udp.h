/* OSC over UDP, and /reply. Each address and port that sends is a peer. */
#ifndef DAEMON_OSC_UDP_H
#define DAEMON_OSC_UDP_H

#include "daemon/osc/peer.h"

extern const Service udp_service;

/* Sends to a destination that the daemon's owner has chosen, and so outside any quota. It goes from
 * the OSC port; false if --bind has no address that can reach there. */
bool udp_send_to(Daemon *daemon, const NetAddress *destination, const TxMessage *message);

#endif

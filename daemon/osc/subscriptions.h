/* /subscribe, /unsubscribe and /notice: peers that hear of changes without asking. */
#ifndef DAEMON_OSC_SUBSCRIPTIONS_H
#define DAEMON_OSC_SUBSCRIPTIONS_H

#include "daemon/osc/peer.h"

extern const Service subscriptions_service;

bool is_subscriber(const Peer *peer);
void subscriptions_end(const Peer *peer);

#endif

/* /feedback: the fixed destinations that are told of changes. */
#ifndef DAEMON_CONTROLLERS_FEEDBACK_H
#define DAEMON_CONTROLLERS_FEEDBACK_H

#include "control/server.h"
#include "daemon/osc/network.h"

enum { MAX_DESTINATIONS = 16 };

typedef struct {
    size_t count;
    NetAddress items[MAX_DESTINATIONS];
} NetAddresses;

/* Starts zeroed. */
typedef struct {
    NetAddresses addresses;
    bool fresh; /* the addresses have changed, and know none of the values yet */
} Destinations;

TxStatus destinations_declare(Destinations *destinations, TxServer *server, TxError *error);

#endif

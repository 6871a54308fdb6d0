/* Tells listeners what happens. The calls for groups of addresses are in server.h. */
#ifndef TX_CONTROL_ADDRESS_LISTENERS_H
#define TX_CONTROL_ADDRESS_LISTENERS_H

#include "control/server.h"

/* The call's setting has changed; a glide is followed from now on. */
void tx_announce_setting(const TxCall *call);
/* The call's command has removed something. */
void tx_announce_removal(const TxCall *call);
void tx_announce_glides(TxServer *server);
void tx_announce_grain(TxServer *server, const TxGrainEvent *event);

/* Answers a failure that came too late for any call to return it. Offline, rendering then fails. */
void tx_announce_fault(TxServer *server, uint64_t sender, const char *address, TxStatus status,
                       const TxError *error);

#endif

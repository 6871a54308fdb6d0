/* Takes messages to their addresses. The calls for other programs are in server.h. */
#ifndef TX_CONTROL_ADDRESS_DISPATCH_H
#define TX_CONTROL_ADDRESS_DISPATCH_H

#include "control/address/table.h"

/* As tx_table_resolve(), but it also finds the setting whose /curve the address is. */
TxStatus tx_dispatch_resolve(TxServer *server, const char *address, TxCall *call, bool *is_curve,
                             TxError *error);

/* Applies a message at the server's `now`. A refusal is the caller's to answer. */
TxStatus tx_dispatch(TxServer *server, TxSender sender, const TxMessage *message, TxError *error);

/* Frees the corpus or voice that the call names, and tells listeners, as its /free does. */
void tx_call_free_owner(const TxCall *call);

#endif

/* The addresses of the server as a whole: /ping, /sync, /get, /reset, /random-seed and /status. */
#ifndef TX_CONTROL_SERVER_ADDRESSES_H
#define TX_CONTROL_SERVER_ADDRESSES_H

#include "control/address/table.h"

TxStatus tx_server_add_addresses(TxServer *server, TxError *error);

/* Answers each /sync whose sender waits for nothing any more. */
void tx_server_answer_syncs(TxServer *server);

#endif

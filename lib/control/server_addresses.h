/* The addresses of the server as a whole: /ping, /sync, /get, /reset, /master and /status. */
#ifndef TX_CONTROL_SERVER_ADDRESSES_H
#define TX_CONTROL_SERVER_ADDRESSES_H

#include "control/address/table.h"

TxStatus tx_root_add_addresses(TxServer *server, TxError *error);
void tx_root_free(TxServer *server);

/* Answers each /sync whose sender waits for nothing any more. */
void tx_root_answer_syncs(TxServer *server);
/* Gives the mixer the master gain. */
void tx_root_post_gain(TxServer *server);

#endif

/* Plays one score at a time: the addresses under /score. */
#ifndef TX_CONTROL_SCORE_PLAYER_H
#define TX_CONTROL_SCORE_PLAYER_H

#include "control/address/table.h"

TxStatus tx_score_add_addresses(TxServer *server, TxError *error);
/* Stops it, calls off one that is being read, and returns /score/loop to its default. */
void tx_score_reset(TxServer *server, TxSender sender);

#endif

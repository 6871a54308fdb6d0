/* Plays one score at a time: the addresses under /score. */
#ifndef TX_CONTROL_SCORE_PLAYER_H
#define TX_CONTROL_SCORE_PLAYER_H

#include "control/address/table.h"

TxStatus tx_score_add_addresses(TxServer *server, TxError *error);
void tx_score_free(TxServer *server);
void tx_score_stop(TxServer *server);

/* The frame of the score's next step, or TX_NEVER. */
TxFrames tx_score_due(const TxServer *server);
/* Takes that step, at the server's `now`. */
void tx_score_step(TxServer *server);

#endif

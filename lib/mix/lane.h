/* Sums a lane's grains, and pans and filters them to the bus. Audio thread. */
#ifndef TX_MIX_LANE_H
#define TX_MIX_LANE_H

#include "mix/audio_state.h"

/* Takes any command but that which opens it. */
void tx_lane_apply(TxLane *lane, TxCommand *command);
/* Adds at most TX_BLOCK frames to the bus. */
void tx_lane_mix(TxLane *lane, TxSpan block);
/* Gives back the lane and all that is in it. */
void tx_lane_finish(TxLane *lane);

#endif

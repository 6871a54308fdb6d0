/* A callback begins with little of its data in the processor's caches, and the slowest ones mostly
 * wait for memory. Audio thread. */
#ifndef TX_MIX_PREFETCH_H
#define TX_MIX_PREFETCH_H

#include "mix/audio_state.h"

/* Asks for what the next few lanes will read in `block`. Call it before mixing each lane. */
void tx_prefetch_after(const TxLane *lane, TxSpan block);

#endif

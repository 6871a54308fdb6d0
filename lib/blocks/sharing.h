/* In a diffuse voice only the first stream computes sound. The others play its latest blocks, each
 * from a place that no other stream is near. */
#ifndef TX_BLOCKS_SHARING_H
#define TX_BLOCKS_SHARING_H

#include "runtime/choice.h"

/* As an engine's `choose`. Where sharp sounds would be known again in the next loudspeaker,
 * `detuned` gives each grain a speed of its own. */
void tx_share_block(TxRequest *request, bool detuned, TxChoice *choice);

#endif

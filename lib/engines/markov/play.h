/* Monte-Carlo play: draws the next clip from the chain, as steering and repeat avoidance bend it.
 */
#ifndef TX_ENGINES_MARKOV_PLAY_H
#define TX_ENGINES_MARKOV_PLAY_H

#include "engines/markov/chain.h"
#include "engines/walk/walk.h"

typedef struct {
    const TxChain *chain;
    const TxWalk *walk; /* after tx_walk_begin() */
    TxRequest *request;
    TxFrames fade;
    float avoid; /* from 0 to 1 */
} TxPlay;

/* The stretch to play next, and the clip in which it ends. */
TxStep tx_markov_step(const TxPlay *play, size_t *clip);

#endif

/* Draws the next clip from the chain, with the costs of steering and repeat avoidance added. */
#ifndef TX_ENGINES_MARKOV_NEXT_CLIP_H
#define TX_ENGINES_MARKOV_NEXT_CLIP_H

#include "concat/walk.h"
#include "engines/markov/chain.h"

typedef struct {
    const TxChain *chain;
    const TxWalk *walk; /* after tx_walk_begin() */
    TxRequest *request;
    TxFrames fade;
    float avoid; /* from 0 to 1 */
} TxPlay;

/* The stretch to play next, and the clip in which it ends. */
TxStep tx_markov_next_clip(const TxPlay *play, size_t *clip);

#endif

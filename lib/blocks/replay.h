/* Live, when the next block is late: a part of a block in hand, so that the sound goes on. */
#ifndef TX_BLOCKS_REPLAY_H
#define TX_BLOCKS_REPLAY_H

#include "blocks/pool.h"

typedef struct {
    double shortest_s; /* but never more than half of a block */
    double longest_s;
    double join_s;   /* at the end of a block, and kept for the crossfade */
    double margin_s; /* left out at both ends of the rest */
    bool (*fits)(const TxBlock *block, const void *context); /* NULL if any does */
    const void *context;
} TxReplayRule;

/* Sets the choice's buffer, offset and length to a part that has not been heard lately and begins
 * near the level at which the previous choice ends. Returns its block. If none fits, it returns
 * NULL, and takes a part of the previous choice's buffer if there is one. */
const TxBlock *tx_replay_choose(const TxBlockPool *pool, const TxReplayRule *rule,
                                TxRequest *request, TxChoice *choice);

#endif

/* A block is a few seconds of new sound. It follows from a batch and a number, and nothing else. */
#ifndef TX_ENGINES_RI_BAKE_BLOCK_H
#define TX_ENGINES_RI_BAKE_BLOCK_H

#include "corpus/corpus.h"
#include "engines/ri/source/segment.h"
#include "engines/ri/synthesis/synthesis.h"

/* All the blocks that one voice would play, numbered from 0. */
typedef struct {
    TxCorpus *corpus;
    TxRiSettings settings;
    uint64_t seed;
} TxRiBatch;

/* How long a block plays before the next begins. */
TxFrames tx_ri_block_advance(TxFrames frames, int rate_hz);

/* The rate and the most channels of a batch's blocks, and the length of the one that models a
 * segment of `frames`. */
int tx_ri_block_rate_hz(const TxRiBatch *batch);
int tx_ri_block_channels(const TxRiBatch *batch);
TxFrames tx_ri_block_frames(const TxRiBatch *batch, TxFrames frames);

/* For a batch that tx_ri_budget() has passed. Waits on the disk. */
TxStatus tx_ri_block_bake(const TxRiBatch *batch, uint64_t number, const TxRiWorker *worker,
                          TxBuffer **block, TxError *error);

#endif

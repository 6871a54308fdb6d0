/* Makes a new sound with the texture of a given one, by descent from noise. */
#ifndef TX_ENGINES_RI_SYNTHESIS_SYNTHESIS_H
#define TX_ENGINES_RI_SYNTHESIS_SYNTHESIS_H

#include "base/buffer.h"
#include "corpus/cache.h"
#include "engines/ri/synthesis/settings.h"

/* How the work is done. None of it changes the result. */
typedef struct {
    int threads;
    TxTask *task;         /* is told of progress, and may cancel; or NULL */
    const TxCache *cache; /* keeps unfinished work under `key`; or NULL */
    TxCacheKey key;
} TxRiWorker;

typedef struct {
    TxRiSettings settings;
    uint64_t seed;
    TxRiWorker worker;
} TxRiSynthesis;

/* Replaces `sound` with new sound of the same size and power. For the paper's quality it is mono at
 * 16 kHz, and for the fast one a loop; either way a whole number of half windows. Channels are made
 * two at a time. */
TxStatus tx_ri_synthesise(const TxRiSynthesis *synthesis, TxBuffer *sound, TxError *error);

/* The most memory that it takes besides the sound. */
size_t tx_ri_synthesis_bytes(const TxRiModel *model, int threads);

#endif

/* A long descent keeps its sound in the cache now and then, so that it can be taken up again. */
#ifndef TX_ENGINES_RI_SYNTHESIS_CHECKPOINT_H
#define TX_ENGINES_RI_SYNTHESIS_CHECKPOINT_H

#include "corpus/cache.h"

typedef struct {
    const TxCache *cache; /* with NULL, nothing is kept */
    TxCacheKey key;
    float *sound;
    size_t size;
} TxRiCheckpoint;

/* Returns how many steps had been taken; or 0, and leaves the sound alone. */
int tx_ri_checkpoint_load(const TxRiCheckpoint *checkpoint);
/* A failure only means more work after an interruption. */
void tx_ri_checkpoint_save(const TxRiCheckpoint *checkpoint, int steps);
void tx_ri_checkpoint_remove(const TxRiCheckpoint *checkpoint);

#endif

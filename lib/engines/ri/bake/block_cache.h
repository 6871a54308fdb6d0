/* Baked blocks in the cache. docs/ri.md gives the format and the keys. These wait on the disk. */
#ifndef TX_ENGINES_RI_BAKE_BLOCK_CACHE_H
#define TX_ENGINES_RI_BAKE_BLOCK_CACHE_H

#include "corpus/cache.h"
#include "engines/ri/bake/block.h"

TxCacheKey tx_ri_cache_key(const TxRiBatch *batch, uint64_t number);

/* Makes the folder for blocks, and fails if they could not be written there. */
TxStatus tx_ri_cache_check(const TxCache *cache, TxError *error);

/* A new reference, or NULL if the block is missing or damaged. */
TxBuffer *tx_ri_cache_get(const TxCache *cache, const char *key);
/* Trims the cache to its limit, but spares what was used at or after `spared_since`. */
TxStatus tx_ri_cache_put(const TxCache *cache, const char *key, const TxBuffer *block,
                         time_t spared_since, TxError *error);

/* The keys of the batch's blocks, or else of all that would serve as well: those of any seed, and
 * of any rate that holds the recording's bandwidth. Each batch's are in order. Free `items`. */
TxCacheKeys tx_ri_cache_list(const TxCache *cache, const TxRiBatch *batch, bool any_that_fit);

#endif

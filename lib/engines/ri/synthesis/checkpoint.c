#include "engines/ri/synthesis/checkpoint.h"

#include <stdlib.h>

/* Raise the version whenever the descent changes. */
static const TxCacheKind kind = {"ri-unfinished", 2};

typedef struct {
    int32_t steps;
    float sound[];
} Entry;

static size_t bytes_of(const TxRiCheckpoint *checkpoint)
{
    return sizeof(Entry) + checkpoint->size * sizeof(float);
}

int tx_ri_checkpoint_load(const TxRiCheckpoint *checkpoint)
{
    size_t bytes = 0;
    Entry *entry = checkpoint->cache
                       ? tx_cache_get(checkpoint->cache, kind, checkpoint->key.text, &bytes)
                       : NULL;
    const int steps = entry && bytes == bytes_of(checkpoint) && entry->steps > 0 ? entry->steps : 0;
    if (steps > 0)
        memcpy(checkpoint->sound, entry->sound, checkpoint->size * sizeof(float));
    free(entry);
    return steps;
}

void tx_ri_checkpoint_save(const TxRiCheckpoint *checkpoint, int steps)
{
    Entry *entry = checkpoint->cache ? malloc(bytes_of(checkpoint)) : NULL;
    if (!entry)
        return;
    entry->steps = steps;
    memcpy(entry->sound, checkpoint->sound, checkpoint->size * sizeof(float));
    tx_cache_put(checkpoint->cache, kind, checkpoint->key.text, entry, bytes_of(checkpoint), NULL);
    free(entry);
}

void tx_ri_checkpoint_remove(const TxRiCheckpoint *checkpoint)
{
    if (checkpoint->cache)
        tx_cache_remove(checkpoint->cache, kind, checkpoint->key.text);
}

/* The engine's work on other threads: reading a block from the cache, and baking one. Reading has
 * threads of its own, so that it never queues behind hours of baking. */
#ifndef TX_ENGINES_RI_BAKE_TASKS_H
#define TX_ENGINES_RI_BAKE_TASKS_H

#include "engines/ri/bake/block.h"
#include "runtime/runtime.h"

/* What the job of each task below begins with. Read it once that has finished with TX_OK. */
typedef struct {
    TxBuffer *block; /* the task's reference; NULL if the cache had none */
    uint64_t name;   /* tells it from all other blocks */
    double baking_s; /* for a block that was not in the cache, an estimate */
    TxError warning; /* why a new block could not be stored, or empty */
} TxRiOutcome;

/* Reads a block from the cache, or bakes it. This and the next return NULL when out of memory. */
TxTask *tx_ri_start_block(const TxRuntime *runtime, const TxRiBatch *batch, uint64_t number,
                          int threads, bool bake);

/* Reads some block that fits and is not among `held`: mostly the one that follows the last of
 * those, since it was made to. With a random seed given, only the batch's own blocks fit. */
TxTask *tx_ri_start_borrowing(const TxRuntime *runtime, const TxRiBatch *batch,
                              const uint64_t *held, size_t held_count, uint64_t seed);

#endif

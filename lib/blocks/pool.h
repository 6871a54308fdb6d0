/* The blocks of computed sound that one stream has ordered ahead, holds ready or has lately played,
 * and what its choices played of them. For the control thread.
 *
 * A block is a reference to a worker's task and to its sound, so several pools may hold one. */
#ifndef TX_BLOCKS_POOL_H
#define TX_BLOCKS_POOL_H

#include "base/array.h"
#include "os/worker_pool.h"
#include "runtime/choice.h"

#define TX_UNPLAYED UINT64_MAX

enum {
    TX_MAX_LIVE_PREFETCH = 4, /* more would only fill memory with blocks that are not yet due */
    TX_KEPT_CHOICES = 2 * TX_MAX_PLANNED,
};

typedef struct {
    TxTask *task;    /* its job begins with the TxBuffer pointer that it fills; or NULL */
    TxBuffer *sound; /* NULL until it is collected; the task owns it */
    uint64_t serial; /* of the choice that played it from its start, or TX_UNPLAYED */
    bool wanted;     /* spares it from the next tx_block_pool_sweep() */
    void *label;     /* what the engine knows it by */
} TxBlock;

typedef struct {
    const TxBuffer *sound; /* only to compare; NULL once its block has gone */
    TxSpan span;
    bool substitute; /* it stood in for a block that was late */
} TxPlayedSpan;

/* It starts zeroed. */
typedef struct {
    TX_ARRAY(TxBlock *) blocks;           /* by when each was ordered or, once there, arrived */
    uint64_t standing;                    /* how many choices stand */
    TxPlayedSpan played[TX_KEPT_CHOICES]; /* by the latest of them, in a ring */
} TxBlockPool;

/* Cancels all work. */
void tx_block_pool_close(TxBlockPool *pool);

/* Adds a wanted block, with a copy of `label`. Takes over `task`, even when it returns NULL because
 * that is NULL or memory has run out. */
TxBlock *tx_block_pool_add(TxBlockPool *pool, TxTask *task, const void *label, size_t label_size);
/* Cancels its work. The other blocks keep their order. */
void tx_block_pool_drop(TxBlockPool *pool, TxBlock *block);

/* Gives one block whose task has succeeded, or returns TX_PENDING. If the task left no sound,
 * replace it or drop the block. A block whose task failed is dropped, and its status returned. */
TxStatus tx_block_pool_collect(TxBlockPool *pool, TxBlock **arrived, TxError *error);

/* Drops each block that is not wanted, but for those played from choice `serial` on and the `kept`
 * latest of the other played ones. Afterwards none is wanted. */
void tx_block_pool_sweep(TxBlockPool *pool, uint64_t serial, size_t kept);

/* Completes a choice whose buffer, offset and length are set, and records it. `started` is the
 * block that it plays from the start, or NULL. Its fades last `join` at most. */
void tx_block_pool_play(TxBlockPool *pool, TxBlock *started, bool substitute, TxFrames join,
                        const TxRequest *request, TxChoice *choice);
/* Takes back the latest choice. */
void tx_block_pool_retract(TxBlockPool *pool);

/* For one of the latest choices, or the one just taken back. */
static inline const TxPlayedSpan *tx_block_pool_played(const TxBlockPool *pool, uint64_t serial)
{
    return &pool->played[serial % TX_KEPT_CHOICES];
}

#endif

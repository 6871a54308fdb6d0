/* Keeps a stream's pool filled, from the cache where it can and else by baking, and says which
 * block plays next.
 *
 * Its own blocks play whole and in order. Live, when the next is not there, it plays a block that
 * was borrowed from the cache, or failing that a part of one that has been heard. */
#ifndef TX_ENGINES_RI_SCHEDULER_H
#define TX_ENGINES_RI_SCHEDULER_H

#include "blocks/pool.h"
#include "engines/ri/bake/budget.h"
#include "runtime/runtime.h"

/* Give it the runtime and zero the rest; then set a batch and a budget. */
typedef struct {
    const TxRuntime *runtime;
    TxRiBatch batch;
    TxRiBudget budget;
    TxBlockPool pool;
    bool outdated; /* the blocks in hand are of another batch, and go when a new one comes */
    int64_t next;  /* the number of the own block that is due */
    bool resting;  /* told not to bake, so that it is never late */
    uint64_t borrowings;
    TxFrames borrow_at; /* the cache had nothing new, and is left alone until then */
    double baking_s;    /* an estimate, once the cache has lacked a block */
    bool estimate_told;
    bool warning_told;
} TxRiScheduler;

/* Cancels all work for the batch before. */
void tx_ri_scheduler_set_batch(TxRiScheduler *scheduler, const TxRiBatch *batch);
/* Collects and starts work; for the first block alone unless `playing`. What has failed is tried
 * afresh at the next call. */
TxStatus tx_ri_scheduler_update(TxRiScheduler *scheduler, TxFrames now, bool playing, bool may_bake,
                                TxError *error);
/* Drops the oldest blocks that have been played, until no more than `most` are in hand. */
void tx_ri_scheduler_trim(TxRiScheduler *scheduler, size_t most);

size_t tx_ri_scheduler_in_hand(const TxRiScheduler *scheduler);
bool tx_ri_scheduler_has_next(const TxRiScheduler *scheduler);
/* Of the first block that is on its way, from 0 to 1; 1 if there is none. */
double tx_ri_scheduler_progress(const TxRiScheduler *scheduler);

/* Returns false, and changes nothing, if there is nothing that it may play. */
bool tx_ri_scheduler_choose(TxRiScheduler *scheduler, TxRequest *request, TxChoice *choice);
void tx_ri_scheduler_retract(TxRiScheduler *scheduler);

#endif

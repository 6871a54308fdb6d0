/* The state of one stream of the engine. It follows the settings and the models, and orders the
 * blocks of the schedule ahead of time. */
#ifndef TX_ENGINES_STATISTICAL_STREAM_SCHEDULER_H
#define TX_ENGINES_STATISTICAL_STREAM_SCHEDULER_H

#include "blocks/pool.h"
#include "engines/statistical/model/corpus_model.h"
#include "engines/statistical/stream/schedule.h"
#include "runtime/engine_setup.h"

/* The settings, as they were left by the latest change. */
typedef struct {
    TxFrames changed_at;
    TxFrames steady_until;
    uint64_t morph_hash;
    TxSlotTarget target;
} TxSeenSettings;

typedef struct {
    TxEngineSetup setup;
    TxStatSchedule schedule;
    TxCorpusModel from;
    TxCorpusModel to;
    bool provisional; /* a preview stands in for a model */
    TxError told;     /* the last notice, which is not given again */
    TxSeenSettings seen;
    TxBlockPool pool;
    TxBlockSlot slots[TX_KEPT_CHOICES]; /* of the choices that stand, in a ring */
    TxFrames next_start;
} TxStatScheduler;

/* The slot before the choice of that serial number, or NULL for the first. */
static inline const TxBlockSlot *tx_slot_before(const TxStatScheduler *scheduler, uint64_t serial)
{
    return serial ? &scheduler->slots[(serial - 1) % TX_KEPT_CHOICES] : NULL;
}

/* The slot that a block was ordered for. */
static inline const TxBlockSlot *tx_slot_of(const TxBlock *block)
{
    return block->label;
}

/* The unplayed block for that slot, or NULL. */
TxBlock *tx_stat_scheduler_find(const TxStatScheduler *scheduler, const TxBlockSlot *slot);
/* The block for that slot, which is ordered if it is new. NULL while the models are missing. */
TxBlock *tx_stat_scheduler_order(TxStatScheduler *scheduler, const TxBlockSlot *slot);
/* The finished quick block nearest to `target`, if it is nearer than `before` and no choice before
 * `serial` plays it; or NULL. */
TxBlock *tx_stat_scheduler_nearest(const TxStatScheduler *scheduler, const TxSlotTarget *target,
                                   const TxBlockSlot *before, uint64_t serial);

/* As TxEngineClass has it. */
TxEngineState tx_stat_scheduler_poll(void *engine, TxFrames now, bool playing, TxError *error);

#endif

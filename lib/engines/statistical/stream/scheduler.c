#include "engines/statistical/stream/scheduler.h"

#include <stdlib.h>

/* Live, a block is ordered this long before it is due. One that would be made from a preview waits
 * for the whole model for as long as it safely can. */
static const double LEAD_S = 7;
static const double PROVISIONAL_LEAD_S = 3;

enum {
    BLOCKS_TO_REPLAY = 3,
    BYTES_A_WORKER = 48 << 20, /* for a long block in stereo at 48 kHz */
};

/* A corpus that cannot be morphed to is an error offline. Live, the voice plays on without it. */
static TxStatus follow_morph(TxStatScheduler *scheduler, TxFrames now, TxError *error)
{
    const TxRuntime *runtime = scheduler->setup.runtime;
    const TxSetting *settings = scheduler->setup.settings;
    const char *name = tx_setting_text(&settings[TX_STATISTICAL_MORPH_TO]);
    TxCorpus *corpus = *name && runtime->find_corpus ? runtime->find_corpus(runtime, name) : NULL;
    TxError cause = {"no such corpus is loaded yet"};
    const TxStatus status = tx_corpus_model_follow(
        &scheduler->to, runtime, corpus, tx_stat_schedule_top_hz(&scheduler->schedule), &cause);
    const bool usable = corpus && (status == TX_OK || status == TX_PENDING);
    scheduler->schedule.morph_hash = usable ? corpus->content_hash | 1 : 0;
    if (usable || !*name || (!corpus && tx_setting_at(&settings[TX_STATISTICAL_MORPH], now) == 0))
        return status;
    TxError notice;
    tx_error_set(&notice, "cannot morph to %s: %s", name, cause.text);
    if (corpus && !runtime->live)
        return tx_fail(error, status, "%s", notice.text);
    tx_runtime_notice(runtime, &notice, &scheduler->told);
    return TX_OK;
}

static TxStatus follow_models(TxStatScheduler *scheduler, TxFrames now, TxError *error)
{
    const TxStatus from =
        tx_corpus_model_follow(&scheduler->from, scheduler->setup.runtime, scheduler->setup.corpus,
                               tx_stat_schedule_top_hz(&scheduler->schedule), error);
    if (from != TX_OK && from != TX_PENDING)
        return from;
    const TxStatus to = follow_morph(scheduler, now, error);
    scheduler->provisional = from == TX_PENDING || to == TX_PENDING;
    return to == TX_PENDING ? TX_OK : to;
}

/* True only at the first poll after a change, however often polls come. */
static bool notice_change(TxStatScheduler *scheduler, TxFrames now)
{
    TxSeenSettings seen = {0};
    for (int which = 0; which < TX_STATISTICAL_PARAMS; which++)
        seen.changed_at = TX_MAX(seen.changed_at, scheduler->setup.settings[which].changed_at);
    seen.steady_until = tx_stat_schedule_steady_until(&scheduler->schedule, seen.changed_at);
    seen.target = tx_stat_schedule_target(&scheduler->schedule, seen.changed_at);
    seen.morph_hash = scheduler->schedule.morph_hash;
    const TxSeenSettings old = scheduler->seen;
    scheduler->seen = seen;
    /* Two changes may share a frame. Long after it, the curve of a wander no longer reaches back.
     */
    const bool recent = tx_seconds(now - seen.changed_at, scheduler->schedule.rate_hz) <
                        TX_MODULATOR_BEHIND_S / 2.0;
    return seen.changed_at != old.changed_at || seen.morph_hash != old.morph_hash ||
           (recent && (seen.steady_until != old.steady_until ||
                       tx_slot_target_distance(&seen.target, &old.target) != 0));
}

typedef struct {
    TxBuffer *block; /* first, as the pool wants it */
    TxBlockSpec spec;
    TxTask *from;
    TxTask *to;
} Job;

static TxStatus run_job(void *context, TxTask *task, TxError *error)
{
    Job *job = context;
    return tx_block_make(tx_task_model(job->from), tx_task_model(job->to), &job->spec, task,
                         &job->block, error);
}

static void destroy_job(void *context)
{
    Job *job = context;
    tx_task_release(job->from);
    tx_task_release(job->to);
    tx_buffer_unref(job->block);
    free(job);
}

TxBlock *tx_stat_scheduler_find(const TxStatScheduler *scheduler, const TxBlockSlot *slot)
{
    for (size_t i = 0; i < scheduler->pool.blocks.count; i++) {
        TxBlock *block = scheduler->pool.blocks.items[i];
        if (block->serial == TX_UNPLAYED && tx_slots_share_block(tx_slot_of(block), slot))
            return block;
    }
    return NULL;
}

TxBlock *tx_stat_scheduler_order(TxStatScheduler *scheduler, const TxBlockSlot *slot)
{
    /* A quick block has threads apart, so that it never queues behind any voice's long ones. */
    static const TxWork quick = {TX_WORK_PREPARE, run_job, destroy_job};
    static const TxWork slow = {TX_WORK_SOUND, run_job, destroy_job};
    TxBlock *block = tx_stat_scheduler_find(scheduler, slot);
    if (block) {
        block->wanted = true;
        return block;
    }
    TxTask *from = tx_corpus_model_task(&scheduler->from);
    TxTask *to = slot->target.morph_hash ? tx_corpus_model_task(&scheduler->to) : NULL;
    Job *job = from && (to || !slot->target.morph_hash) ? malloc(sizeof *job) : NULL;
    if (!job)
        return NULL;
    const TxRuntime *runtime = scheduler->setup.runtime;
    *job = (Job){NULL, tx_slot_spec(slot, scheduler->schedule.rate_hz, scheduler->setup.seed),
                 tx_task_ref(from), to ? tx_task_ref(to) : NULL};
    job->spec.mono = runtime->outputs == 1;
    const TxWork *work = job->spec.size == TX_BLOCK_QUICK ? &quick : &slow;
    return tx_block_pool_add(&scheduler->pool, tx_task_start(runtime->pool, work, job), slot,
                             sizeof *slot);
}

TxBlock *tx_stat_scheduler_nearest(const TxStatScheduler *scheduler, const TxSlotTarget *target,
                                   const TxBlockSlot *before, uint64_t serial)
{
    TxBlock *nearest = NULL;
    double least = before ? tx_slot_target_distance(&before->target, target) : INFINITY;
    for (size_t i = 0; i < scheduler->pool.blocks.count; i++) {
        TxBlock *block = scheduler->pool.blocks.items[i];
        if (!block->sound || tx_slot_of(block)->kind != TX_SLOT_HEAD || block->serial < serial)
            continue;
        const double distance = tx_slot_target_distance(&tx_slot_of(block)->target, target);
        nearest = distance < least ? block : nearest;
        least = fmin(distance, least);
    }
    return nearest;
}

/* A fader moves on before any block is done. So the quick block in hand is finished all the same,
 * and nothing else is begun until it is. Returns whether there is such a block. */
static bool finish_quick_block(TxStatScheduler *scheduler, const TxBlockSlot *slot, uint64_t serial)
{
    TxBlock *nearest = tx_stat_scheduler_nearest(scheduler, &slot->target,
                                                 tx_slot_before(scheduler, serial), serial);
    if (nearest)
        nearest->wanted = true;
    if (slot->kind != TX_SLOT_HEAD || tx_stat_scheduler_find(scheduler, slot))
        return false;
    for (size_t i = 0; i < scheduler->pool.blocks.count; i++) {
        TxBlock *block = scheduler->pool.blocks.items[i];
        if (!block->sound && tx_slot_of(block)->kind == TX_SLOT_HEAD)
            return block->wanted = true;
    }
    return false;
}

static int most_prefetched(const TxRuntime *runtime)
{
    if (runtime->live)
        return TX_MAX_LIVE_PREFETCH;
    const size_t threads = tx_worker_pool_threads(runtime->pool);
    return (int)TX_CLAMP(runtime->memory_bytes / BYTES_A_WORKER, 1, threads);
}

static bool is_due(const TxStatScheduler *scheduler, const TxBlockSlot *slot, TxFrames now)
{
    const bool may_wait = scheduler->provisional && !tx_stat_scheduler_find(scheduler, slot);
    return !scheduler->setup.runtime->live ||
           tx_seconds(slot->start - now, scheduler->schedule.rate_hz) <
               (may_wait ? PROVISIONAL_LEAD_S : LEAD_S);
}

/* Orders the blocks of the schedule from the choice of that serial number on. */
static void prefetch(TxStatScheduler *scheduler, uint64_t serial, TxFrames start, TxFrames now)
{
    const bool live = scheduler->setup.runtime->live;
    TxBlockSlot slot =
        tx_stat_schedule_next(&scheduler->schedule, tx_slot_before(scheduler, serial), start);
    if (live && finish_quick_block(scheduler, &slot, serial))
        return;
    for (int left = most_prefetched(scheduler->setup.runtime);
         left > 0 && is_due(scheduler, &slot, now);) {
        const TxBlock *block =
            slot.kind == TX_SLOT_TAIL ? NULL : tx_stat_scheduler_order(scheduler, &slot);
        left -= slot.kind != TX_SLOT_TAIL;
        /* The cores are left to the sound that is waited for. */
        if (live && slot.kind == TX_SLOT_HEAD && slot.start <= now && !(block && block->sound))
            break;
        slot = tx_stat_schedule_next(&scheduler->schedule, &slot, slot.end);
    }
}

/* Live, a quick block lets the sound start at once. On standby there is time for a long one too. */
static TxEngineState prepare_first(TxStatScheduler *scheduler, TxFrames now, bool playing)
{
    const bool live = scheduler->setup.runtime->live;
    TxBlockSlot slot = tx_stat_schedule_next(&scheduler->schedule, NULL, now);
    if (!live && playing)
        prefetch(scheduler, 0, now, now);
    const bool needed = !live || (!playing && !scheduler->provisional);
    TxBlock *block = needed ? tx_stat_scheduler_order(scheduler, &slot)
                            : tx_stat_scheduler_find(scheduler, &slot);
    if (block && block->sound) {
        block->wanted = true;
        return TX_ENGINE_READY;
    }
    if (!live)
        return TX_ENGINE_PREPARING;
    tx_slot_set_kind(&slot, TX_SLOT_HEAD, &scheduler->schedule);
    if (!finish_quick_block(scheduler, &slot, 0))
        tx_stat_scheduler_order(scheduler, &slot);
    return tx_stat_scheduler_nearest(scheduler, &slot.target, NULL, 0) ? TX_ENGINE_CATCHING_UP
                                                                       : TX_ENGINE_PREPARING;
}

/* How many choices have begun before `frame`. */
static uint64_t count_begun(const TxStatScheduler *scheduler, TxFrames frame)
{
    uint64_t begun = scheduler->pool.standing;
    while (begun > 0 && scheduler->pool.standing - begun < TX_MAX_PLANNED &&
           tx_slot_before(scheduler, begun)->start >= frame)
        begun--;
    return begun;
}

/* A head is so short that it is never cut. */
static bool is_outdated(const TxStatScheduler *scheduler, const TxBlockSlot *slot, TxFrames now)
{
    const TxSlotTarget target = tx_stat_schedule_target(&scheduler->schedule, now);
    return slot && slot->kind != TX_SLOT_HEAD &&
           tx_slot_target_distance(&slot->target, &target) != 0;
}

/* A glide or a curve lies ahead. The slot is then cut, and chosen anew to end where that begins. */
static bool may_outlast_target(const TxStatScheduler *scheduler, const TxBlockSlot *slot,
                               TxFrames now)
{
    return slot && slot->kind != TX_SLOT_HEAD &&
           tx_stat_schedule_steady_until(&scheduler->schedule, now) < TX_NEVER;
}

static TxEngineState cut_in(TxStatScheduler *scheduler, TxFrames now)
{
    scheduler->next_start = now;
    return TX_ENGINE_CUT_IN;
}

/* Offline, the sound is cut at the very frame of a change, and time waits for the new block. */
static TxEngineState look_ahead_offline(TxStatScheduler *scheduler, TxFrames now, bool changed)
{
    const TxBlockSlot *sounding = tx_slot_before(scheduler, count_begun(scheduler, now));
    if (!changed) {
        prefetch(scheduler, scheduler->pool.standing, scheduler->next_start, now);
        return TX_ENGINE_READY;
    }
    if (is_outdated(scheduler, sounding, now) || may_outlast_target(scheduler, sounding, now))
        return cut_in(scheduler, now);
    return TX_ENGINE_REVISED;
}

/* Live, the old sound goes on until a block has come that is nearer to the settings. */
static TxEngineState look_ahead_live(TxStatScheduler *scheduler, TxFrames now, bool changed,
                                     bool arrived)
{
    uint64_t serial = count_begun(scheduler, now + 1);
    const TxBlockSlot *sounding = tx_slot_before(scheduler, serial);
    if (is_outdated(scheduler, sounding, now)) {
        const TxSlotTarget target = tx_stat_schedule_target(&scheduler->schedule, now);
        if (tx_stat_scheduler_nearest(scheduler, &target, sounding, serial))
            return cut_in(scheduler, now);
        prefetch(scheduler, serial, now, now);
        return TX_ENGINE_CATCHING_UP;
    }
    if (changed && may_outlast_target(scheduler, sounding, now))
        return cut_in(scheduler, now);
    if (changed && serial < scheduler->pool.standing)
        return TX_ENGINE_REVISED;
    while (serial < scheduler->pool.standing &&
           !tx_block_pool_played(&scheduler->pool, serial)->substitute)
        serial++;
    const bool substituted = serial < scheduler->pool.standing;
    if (arrived && substituted)
        return TX_ENGINE_REVISED;
    prefetch(scheduler, serial,
             substituted ? tx_slot_before(scheduler, serial + 1)->start : scheduler->next_start,
             now);
    return TX_ENGINE_READY;
}

TxEngineState tx_stat_scheduler_poll(void *engine, TxFrames now, bool playing, TxError *error)
{
    TxStatScheduler *scheduler = engine;
    const bool live = scheduler->setup.runtime->live;
    if (follow_models(scheduler, now, error) != TX_OK)
        return TX_ENGINE_FAILED;
    TxBlock *arrived = NULL;
    TxStatus collected = TX_OK;
    while (collected == TX_OK)
        collected = tx_block_pool_collect(&scheduler->pool, &arrived, error);
    if (collected != TX_PENDING && (!live || scheduler->pool.standing == 0))
        return TX_ENGINE_FAILED;

    const bool changed = notice_change(scheduler, now);
    const TxEngineState state = scheduler->pool.standing == 0
                                    ? prepare_first(scheduler, now, playing)
                                : live ? look_ahead_live(scheduler, now, changed, arrived != NULL)
                                       : look_ahead_offline(scheduler, now, changed);
    if (state != TX_ENGINE_REVISED && state != TX_ENGINE_CUT_IN)
        tx_block_pool_sweep(&scheduler->pool, count_begun(scheduler, now),
                            live ? BLOCKS_TO_REPLAY : 0);
    return state;
}

#include "engines/ri/scheduler.h"

#include "blocks/replay.h"
#include "engines/ri/bake/tasks.h"

#include <stdlib.h>

enum { BORROWED = -1 };
/* How soon blocks that are copied into the cache are noticed. */
static const double BORROW_INTERVAL_S = 10;

typedef struct {
    int64_t number; /* in the stream's own batch, or BORROWED */
    uint64_t name;  /* once it has arrived */
    bool missing;   /* from the cache: its task bakes it, or is NULL while baking must wait */
} Label;

static Label *label_of(const TxBlock *block)
{
    return block->label;
}

/* The own block of that number, or a borrowed one that is unplayed, even on its way; or NULL. */
static TxBlock *find(const TxRiScheduler *scheduler, int64_t number, bool in_hand)
{
    for (size_t i = 0; i < scheduler->pool.blocks.count; i++) {
        TxBlock *block = scheduler->pool.blocks.items[i];
        if (label_of(block)->number == number && (block->sound != NULL) == in_hand &&
            (number != BORROWED || block->serial == TX_UNPLAYED))
            return block;
    }
    return NULL;
}

void tx_ri_scheduler_set_batch(TxRiScheduler *scheduler, const TxRiBatch *batch)
{
    TxBlockPool *pool = &scheduler->pool;
    for (size_t i = pool->blocks.count; i-- > 0;) {
        label_of(pool->blocks.items[i])->number = BORROWED;
        if (!pool->blocks.items[i]->sound)
            tx_block_pool_drop(pool, pool->blocks.items[i]);
    }
    *scheduler = (TxRiScheduler){scheduler->runtime, *batch, .pool = *pool, .outdated = true,
                                 .next = scheduler->next};
}

static void tell_estimate(TxRiScheduler *scheduler)
{
    if (scheduler->estimate_told)
        return;
    TxError notice;
    tx_error_set(&notice, "ri: each %.1f s of sound will take about %s to bake, %d at a time",
                 tx_ri_block_seconds(&scheduler->batch), tx_ri_duration(scheduler->baking_s).text,
                 scheduler->budget.jobs);
    tx_runtime_notice(scheduler->runtime, &notice, NULL);
    scheduler->estimate_told = true;
}

static void tell_warning(TxRiScheduler *scheduler, const TxError *warning)
{
    if (scheduler->warning_told || !warning->text[0])
        return;
    TxError notice;
    tx_error_set(&notice, "ri: baked blocks will play, but cannot be kept: %s", warning->text);
    tx_runtime_notice(scheduler->runtime, &notice, NULL);
    scheduler->warning_told = true;
}

/* A block that has arrived replaces those that are outdated, and is never held twice. */
static void admit(TxRiScheduler *scheduler, TxBlock *arrived)
{
    TxBlockPool *pool = &scheduler->pool;
    for (size_t i = pool->blocks.count; i-- > 0;) {
        TxBlock *held = pool->blocks.items[i];
        if (held == arrived || !held->sound)
            continue;
        if (scheduler->outdated) {
            tx_block_pool_drop(pool, held);
        } else if (label_of(held)->name == label_of(arrived)->name) {
            label_of(held)->number = TX_MAX(label_of(held)->number, label_of(arrived)->number);
            tx_block_pool_drop(pool, arrived);
            break;
        }
    }
    scheduler->outdated = false;
}

static void receive(TxRiScheduler *scheduler, TxBlock *block, TxFrames now)
{
    const TxRiOutcome *outcome = tx_task_job(block->task);
    tell_warning(scheduler, &outcome->warning);
    if (block->sound) {
        label_of(block)->name = outcome->name;
        admit(scheduler, block);
    } else if (label_of(block)->number == BORROWED) {
        scheduler->borrow_at = now + tx_frames(BORROW_INTERVAL_S, scheduler->runtime->rate_hz);
        tx_block_pool_drop(&scheduler->pool, block);
    } else {
        scheduler->baking_s = outcome->baking_s;
        label_of(block)->missing = true;
        tx_task_release(block->task);
        block->task = NULL;
    }
}

/* Starts or stops baking what the cache lacks. This and the next two fail for want of memory. */
static bool bake_missing(TxRiScheduler *scheduler, bool may_bake)
{
    for (size_t i = 0; i < scheduler->pool.blocks.count; i++) {
        TxBlock *block = scheduler->pool.blocks.items[i];
        if (block->sound || !label_of(block)->missing)
            continue;
        if (!may_bake) {
            tx_task_release(block->task);
            block->task = NULL;
        } else if (!block->task) {
            tell_estimate(scheduler);
            block->task =
                tx_ri_start_block(scheduler->runtime, &scheduler->batch, label_of(block)->number,
                                  scheduler->budget.threads, true);
            if (!block->task)
                return false;
        }
    }
    return true;
}

static bool prefetch(TxRiScheduler *scheduler, int count)
{
    for (int64_t number = scheduler->next; number < scheduler->next + count; number++) {
        if (find(scheduler, number, true) || find(scheduler, number, false))
            continue;
        TxTask *task = tx_ri_start_block(scheduler->runtime, &scheduler->batch, number,
                                         scheduler->budget.threads, false);
        if (!tx_block_pool_add(&scheduler->pool, task, &(Label){.number = number}, sizeof(Label)))
            return false;
    }
    return true;
}

/* Only once an own block has been missed, so that a voice with a seed plays just what a render
 * would for as long as the cache lasts. */
static bool borrow(TxRiScheduler *scheduler, TxFrames now)
{
    TxBlockPool *pool = &scheduler->pool;
    if (!scheduler->runtime->live || scheduler->baking_s == 0 || now < scheduler->borrow_at ||
        find(scheduler, BORROWED, false) ||
        (!scheduler->outdated && find(scheduler, BORROWED, true)))
        return true;
    uint64_t *names = calloc(pool->blocks.count + 1, sizeof *names);
    if (!names)
        return false;
    size_t count = 0;
    for (size_t i = 0; i < pool->blocks.count && !scheduler->outdated; i++)
        if (pool->blocks.items[i]->sound)
            names[count++] = label_of(pool->blocks.items[i])->name;
    const uint64_t seed = tx_seed_branch(~scheduler->batch.seed, scheduler->borrowings++);
    TxTask *task = tx_ri_start_borrowing(scheduler->runtime, &scheduler->batch, names, count, seed);
    free(names);
    return tx_block_pool_add(pool, task, &(Label){.number = BORROWED}, sizeof(Label));
}

TxStatus tx_ri_scheduler_update(TxRiScheduler *scheduler, TxFrames now, bool playing, bool may_bake,
                                TxError *error)
{
    scheduler->resting = !may_bake;
    TxBlock *arrived = NULL;
    TxStatus status = TX_OK;
    while ((status = tx_block_pool_collect(&scheduler->pool, &arrived, error)) == TX_OK)
        receive(scheduler, arrived, now);
    if (status != TX_PENDING)
        return status;
    if (!bake_missing(scheduler, may_bake) ||
        !prefetch(scheduler, playing ? scheduler->budget.jobs : 1) || !borrow(scheduler, now))
        return tx_no_memory(error);
    return TX_OK;
}

void tx_ri_scheduler_trim(TxRiScheduler *scheduler, size_t most)
{
    for (size_t i = 0; i < scheduler->pool.blocks.count; i++) {
        TxBlock *block = scheduler->pool.blocks.items[i];
        block->wanted = block->serial == TX_UNPLAYED || label_of(block)->number >= scheduler->next;
        most -= most > 0 && block->wanted && block->sound;
    }
    tx_block_pool_sweep(&scheduler->pool, scheduler->pool.standing, most);
}

size_t tx_ri_scheduler_in_hand(const TxRiScheduler *scheduler)
{
    size_t count = 0;
    for (size_t i = 0; i < scheduler->pool.blocks.count; i++)
        count += scheduler->pool.blocks.items[i]->sound != NULL;
    return count;
}

bool tx_ri_scheduler_has_next(const TxRiScheduler *scheduler)
{
    return find(scheduler, scheduler->next, true);
}

double tx_ri_scheduler_progress(const TxRiScheduler *scheduler)
{
    for (size_t i = 0; i < scheduler->pool.blocks.count; i++) {
        const TxBlock *block = scheduler->pool.blocks.items[i];
        if (block->task && !block->sound && label_of(block)->number != BORROWED)
            return tx_task_progress(block->task);
    }
    return 1;
}

bool tx_ri_scheduler_choose(TxRiScheduler *scheduler, TxRequest *request, TxChoice *choice)
{
    const TxReplayRule rule = {.shortest_s = 0.6, .longest_s = 1.6, .join_s = TX_RI_JOIN_S};
    TxBlock *own = find(scheduler, scheduler->next, true);
    if (!own && (!scheduler->runtime->live || tx_ri_scheduler_in_hand(scheduler) == 0))
        return false;
    TxBlock *whole = own ? own : find(scheduler, BORROWED, true);
    const TxBlock *block =
        whole ? whole : tx_replay_choose(&scheduler->pool, &rule, request, choice);
    const int rate_hz = block->sound->rate_hz;
    if (whole) {
        choice->buffer = whole->sound;
        choice->length = tx_ri_block_advance(whole->sound->frames, rate_hz);
    }
    choice->replayed = !whole && !scheduler->resting;
    choice->index = label_of(block)->number;
    tx_block_pool_play(&scheduler->pool, whole, !own, tx_frames(TX_RI_JOIN_S, rate_hz), request,
                       choice);
    scheduler->next += own != NULL;
    return true;
}

void tx_ri_scheduler_retract(TxRiScheduler *scheduler)
{
    tx_block_pool_retract(&scheduler->pool);
    scheduler->next -=
        !tx_block_pool_played(&scheduler->pool, scheduler->pool.standing)->substitute;
}

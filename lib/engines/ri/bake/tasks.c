#include "engines/ri/bake/tasks.h"

#include "base/random.h"
#include "engines/ri/bake/block_cache.h"
#include "engines/ri/bake/budget.h"

#include <stdlib.h>

/* A voice that bakes for months must not wear out the disk, or push out what was baked for it.
 * Live, it stores a new block only while the cache has fewer than this that fit. */
enum { MOST_STORED_LIVE = 128 };
/* How often a borrower leaves the order in which blocks were baked, so that it never loops. */
static const double JUMP_CHANCE = 0.3;

typedef struct {
    TxRiOutcome outcome;
    TxRiBatch batch;
    TxCache cache;
    bool live;
    bool seeded;
    uint64_t number;
    int threads;
    TxRandom random;
    size_t held_count;
    uint64_t held[];
} Job;

static void destroy(void *argument)
{
    Job *job = argument;
    tx_buffer_unref(job->outcome.block);
    tx_corpus_unref(job->batch.corpus);
    free(job);
}

static Job *new_job(const TxRuntime *runtime, const TxRiBatch *batch, size_t held_count)
{
    Job *job = calloc(1, sizeof *job + held_count * sizeof *job->held);
    if (!job)
        return NULL;
    job->batch = *batch;
    tx_corpus_ref(batch->corpus);
    job->cache = runtime->cache;
    job->live = runtime->live;
    job->seeded = runtime->seeded;
    return job;
}

static uint64_t name_of(const TxCacheKey *key)
{
    return tx_seed_named(0, key->text);
}

static TxStatus read_block(void *argument, TxTask *task, TxError *error)
{
    (void)task;
    (void)error;
    Job *job = argument;
    const TxCacheKey key = tx_ri_cache_key(&job->batch, job->number);
    job->outcome.name = name_of(&key);
    job->outcome.block = tx_ri_cache_get(&job->cache, key.text);
    if (!job->outcome.block)
        job->outcome.baking_s = tx_ri_baking_seconds(&job->batch, job->threads);
    return TX_OK;
}

static bool is_worth_storing(const Job *job)
{
    if (!job->cache.directory[0])
        return false;
    if (!job->live)
        return true;
    const TxCacheKeys keys = tx_ri_cache_list(&job->cache, &job->batch, !job->seeded);
    free(keys.items);
    return keys.count < MOST_STORED_LIVE;
}

static TxStatus bake_block(void *argument, TxTask *task, TxError *error)
{
    Job *job = argument;
    TxRiOutcome *outcome = &job->outcome;
    const TxCacheKey key = tx_ri_cache_key(&job->batch, job->number);
    outcome->name = name_of(&key);
    /* A seed that nobody gave will not come again to finish the work. */
    const TxRiWorker worker = {job->threads, task, job->seeded ? &job->cache : NULL, key};
    const TxStatus status =
        tx_ri_block_bake(&job->batch, job->number, &worker, &outcome->block, error);
    if (status == TX_OK && is_worth_storing(job))
        tx_ri_cache_put(&job->cache, key.text, outcome->block, time(NULL), &outcome->warning);
    return status;
}

TxTask *tx_ri_start_block(const TxRuntime *runtime, const TxRiBatch *batch, uint64_t number,
                          int threads, bool bake)
{
    static const TxWork reading = {TX_WORK_PREPARE, read_block, destroy};
    static const TxWork baking = {TX_WORK_BAKE, bake_block, destroy};
    Job *job = new_job(runtime, batch, 0);
    if (!job)
        return NULL;
    job->number = number;
    job->threads = threads;
    return tx_task_start(runtime->pool, bake ? &baking : &reading, job);
}

static bool is_held(const Job *job, uint64_t name)
{
    for (size_t i = 0; i < job->held_count; i++)
        if (job->held[i] == name)
            return true;
    return false;
}

static size_t where_to_borrow(Job *job, const TxCacheKeys *keys)
{
    if (job->held_count > 0 && tx_random_unit(&job->random) > JUMP_CHANCE)
        for (size_t i = 0; i < keys->count; i++)
            if (name_of(&keys->items[i]) == job->held[job->held_count - 1])
                return i + 1;
    return tx_random_below(&job->random, keys->count);
}

static TxStatus borrow_block(void *argument, TxTask *task, TxError *error)
{
    (void)error;
    Job *job = argument;
    TxRiOutcome *outcome = &job->outcome;
    const TxCacheKeys keys = tx_ri_cache_list(&job->cache, &job->batch, !job->seeded);
    const size_t first = where_to_borrow(job, &keys);
    for (size_t i = 0; i < keys.count && !outcome->block && !tx_task_cancelled(task); i++) {
        const TxCacheKey *key = &keys.items[(first + i) % keys.count];
        outcome->name = name_of(key);
        if (!is_held(job, outcome->name))
            outcome->block = tx_ri_cache_get(&job->cache, key->text);
    }
    free(keys.items);
    return TX_OK;
}

TxTask *tx_ri_start_borrowing(const TxRuntime *runtime, const TxRiBatch *batch,
                              const uint64_t *held, size_t held_count, uint64_t seed)
{
    static const TxWork work = {TX_WORK_PREPARE, borrow_block, destroy};
    Job *job = new_job(runtime, batch, held_count);
    if (!job)
        return NULL;
    job->random = (TxRandom){seed};
    job->held_count = held_count;
    memcpy(job->held, held, held_count * sizeof *held);
    return tx_task_start(runtime->pool, &work, job);
}

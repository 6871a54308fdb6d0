#include "tests/unit/support/support.h"

#include "base/ring.h"
#include "os/task_cache.h"

#include <sched.h>

typedef struct {
    atomic_bool began;
    atomic_int destroyed;
} Job;

static TxStatus run_until_cancelled(void *argument, TxTask *task, TxError *error)
{
    atomic_store(&((Job *)argument)->began, true);
    while (!tx_task_cancelled(task))
        sched_yield();
    return tx_fail(error, TX_CANCELLED, "cancelled");
}

static TxStatus fail_at_once(void *job, TxTask *task, TxError *error)
{
    (void)job;
    (void)task;
    return tx_fail(error, TX_IO, "the disk is on fire");
}

static void destroy(void *job)
{
    atomic_fetch_add(&((Job *)job)->destroyed, 1);
}

static const TxWork endless = {TX_WORK_BAKE, run_until_cancelled, destroy};
static const TxWork failing = {TX_WORK_SOUND, fail_at_once, destroy};

static void long_work_holds_up_no_other_kind_and_ends_when_released(void **state)
{
    (void)state;
    TxWorkerPool *pool = tx_worker_pool_new(1, false, NULL, NULL);
    Job jobs[3] = {0};
    TxTask *running = tx_task_start(pool, &endless, &jobs[0]);
    TxTask *queued = tx_task_start(pool, &endless, &jobs[1]);
    TxTask *quick = tx_task_start(pool, &failing, &jobs[2]);
    TxError error;
    while (tx_task_status(quick, &error) == TX_PENDING || !atomic_load(&jobs[0].began))
        tx_worker_pool_wait(pool, 0.01);
    assert_string_equal(error.text, "the disk is on fire");
    assert_int_equal(tx_task_status(running, NULL), TX_PENDING);

    tx_task_release(queued);
    tx_task_release(running);
    tx_task_release(quick);
    tx_worker_pool_free(pool);
    assert_false(atomic_load(&jobs[1].began));
    for (size_t i = 0; i < TX_COUNT(jobs); i++)
        assert_int_equal(atomic_load(&jobs[i].destroyed), 1);
}

static void a_cache_shares_a_task_until_its_subject_is_forgotten(void **state)
{
    (void)state;
    TxWorkerPool *pool = tx_worker_pool_new(1, false, NULL, NULL);
    TxTaskCache *task_cache = tx_task_cache_new(pool);
    Job job = {0};
    const TxTaskKey key = {&endless, &job, 7};
    TxTask *task = tx_task_cache_start(task_cache, key, &job);
    tx_task_release(task);
    assert_ptr_equal(tx_task_cache_find(task_cache, key), task);
    tx_task_release(task);
    assert_null(tx_task_cache_find(task_cache, (TxTaskKey){&endless, &job, 8}));

    tx_task_cache_forget(task_cache, &job);
    assert_null(tx_task_cache_find(task_cache, key));
    tx_worker_pool_free(pool);
    assert_int_equal(atomic_load(&job.destroyed), 1);
    tx_task_cache_free(task_cache);
}

enum { FRAMES = 30000, CHUNK = 3 };

typedef struct {
    TxRing *ring;
    int wrong;
} Passing;

static void write_counts(TxRing *ring)
{
    for (int frame = 0; frame < FRAMES; frame += CHUNK) {
        const float left[CHUNK] = {(float)frame, (float)frame + 1, (float)frame + 2};
        const float right[CHUNK] = {-left[0], -left[1], -left[2]};
        while (!tx_ring_write(ring, (const float *[]){left, right}, CHUNK))
            sched_yield();
    }
}

static void write_or_read(void *context, size_t index, int thread)
{
    (void)thread;
    Passing *passing = context;
    if (index == 0) {
        write_counts(passing->ring);
        return;
    }
    for (int frame = 0; frame < FRAMES;) {
        float frames[2 * 700];
        const size_t count = tx_ring_read(passing->ring, frames, 700);
        for (size_t i = 0; i < count; i++, frame++)
            passing->wrong += frames[2 * i] != (float)frame || frames[2 * i + 1] != (float)-frame;
        if (count == 0)
            sched_yield();
    }
}

static void a_ring_passes_every_frame_in_order_between_threads(void **state)
{
    (void)state;
    Passing passing = {tx_ring_new(2, 1000), 0};
    tx_parallel(2, 2, write_or_read, &passing);
    assert_int_equal(passing.wrong, 0);
    tx_ring_free(passing.ring);
}

static void work_needs_no_destructor(void **state)
{
    (void)state;
    static const TxWork work = {TX_WORK_LOAD, fail_at_once, NULL};
    TxWorkerPool *pool = tx_worker_pool_new(1, false, NULL, NULL);
    TxTask *task = tx_task_start(pool, &work, NULL);
    while (tx_task_status(task, NULL) == TX_PENDING)
        tx_worker_pool_wait(pool, 1);
    assert_int_equal(tx_task_status(task, NULL), TX_IO);
    tx_task_release(task);
    tx_worker_pool_free(pool);
}

static void a_task_that_has_failed_is_not_shared(void **state)
{
    (void)state;
    TxWorkerPool *pool = tx_worker_pool_new(1, false, NULL, NULL);
    TxTaskCache *task_cache = tx_task_cache_new(pool);
    Job job = {0};
    const TxTaskKey key = {&failing, &job, 0};
    TxTask *task = tx_task_cache_start(task_cache, key, &job);
    while (tx_task_status(task, NULL) == TX_PENDING)
        tx_worker_pool_wait(pool, 0.01);
    assert_null(tx_task_cache_find(task_cache, key));
    tx_task_release(task);
    tx_task_cache_free(task_cache);
    tx_worker_pool_free(pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(long_work_holds_up_no_other_kind_and_ends_when_released),
        cmocka_unit_test(a_cache_shares_a_task_until_its_subject_is_forgotten),
        cmocka_unit_test(a_ring_passes_every_frame_in_order_between_threads),
        cmocka_unit_test(work_needs_no_destructor),
        cmocka_unit_test(a_task_that_has_failed_is_not_shared),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

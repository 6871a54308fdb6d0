#include "blocks/replay.h"
#include "tests/unit/support/support.h"

#include <stdlib.h>

enum { RATE_HZ = 8000, JOIN = 240, BLOCKS = 5 };

typedef struct {
    TxBuffer *sound;
    int number; /* a negative one fails */
} Job;

static TxStatus make_block(void *argument, TxTask *task, TxError *error)
{
    (void)task;
    Job *job = argument;
    if (job->number < 0)
        return tx_fail(error, TX_INVALID, "diverged");
    job->sound = make_noise(1, 0.1, 4, RATE_HZ, (uint64_t)job->number);
    return TX_OK;
}

static void destroy_job(void *argument)
{
    Job *job = argument;
    tx_buffer_unref(job->sound);
    free(job);
}

static int number_of(const TxBlock *block)
{
    return *(const int *)block->label;
}

/* Orders a block, and waits for it. */
static TxStatus fetch(TxWorkerPool *workers, TxBlockPool *pool, int number, TxError *error)
{
    static const TxWork work = {TX_WORK_SOUND, make_block, destroy_job};
    Job *job = malloc(sizeof *job);
    require(job);
    *job = (Job){NULL, number};
    require(tx_block_pool_add(pool, tx_task_start(workers, &work, job), &number, sizeof number));
    TxBlock *arrived = NULL;
    TxStatus status = TX_PENDING;
    while ((status = tx_block_pool_collect(pool, &arrived, error)) == TX_PENDING)
        tx_worker_pool_wait(workers, 0.1);
    return status;
}

static void play_whole(TxBlockPool *pool, TxBlock *block)
{
    TxChoice choice = {.buffer = block->sound, .length = block->sound->frames - JOIN};
    tx_block_pool_play(pool, block, false, JOIN, &(TxRequest){.serial = pool->standing}, &choice);
    tx_buffer_unref(choice.buffer);
}

static void a_block_that_fails_is_dropped_with_its_reason(void **state)
{
    TxBlockPool pool = {0};
    TxError error = {""};
    assert_int_equal(fetch(*state, &pool, -1, &error), TX_INVALID);
    assert_string_equal(error.text, "diverged");
    assert_int_equal(pool.blocks.count, 0);
    tx_block_pool_close(&pool);
}

static void a_sweep_keeps_what_is_planned_and_the_latest_played(void **state)
{
    TxBlockPool pool = {0};
    for (int i = 0; i < BLOCKS; i++) {
        require(fetch(*state, &pool, i, NULL) == TX_OK);
        play_whole(&pool, pool.blocks.items[i]);
    }
    tx_block_pool_retract(&pool);
    tx_block_pool_sweep(&pool, 3, 1);
    assert_int_equal(pool.blocks.count, BLOCKS); /* new blocks are wanted once */
    tx_block_pool_sweep(&pool, 3, 1);
    require(pool.blocks.count == 2);
    assert_int_equal(number_of(pool.blocks.items[0]), 2);
    assert_int_equal(number_of(pool.blocks.items[1]), 3);
    tx_block_pool_close(&pool);
}

static bool is_first(const TxBlock *block, const void *context)
{
    (void)context;
    return number_of(block) == 0;
}

static void replays_keep_their_rule_and_never_begin_where_the_last_ended(void **state)
{
    const TxReplayRule rule = {0.5, 1, 0.03, 0.03, is_first, NULL};
    TxBlockPool pool = {0};
    for (int i = 0; i < BLOCKS; i++)
        require(fetch(*state, &pool, i, NULL) == TX_OK);
    TxChoice previous = {.buffer = pool.blocks.items[0]->sound, .length = RATE_HZ};
    for (uint64_t seed = 0; seed < 500; seed++) {
        TxRequest request = {.serial = seed, .random = {seed}, .previous = &previous};
        TxChoice choice = {0};
        assert_ptr_equal(tx_replay_choose(&pool, &rule, &request, &choice), pool.blocks.items[0]);
        assert_between(choice.length, 0.5 * RATE_HZ, RATE_HZ);
        assert_between(choice.offset, JOIN, 4 * RATE_HZ - 2 * JOIN - choice.length);
        assert_true(llabs(choice.offset - previous.offset - previous.length) >= JOIN);
        tx_block_pool_play(&pool, NULL, true, JOIN, &request, &choice);
        tx_buffer_unref(choice.buffer);
        previous = choice;
    }
    tx_block_pool_close(&pool);
}

static int start_workers(void **state)
{
    *state = tx_worker_pool_new(1, false, NULL, NULL);
    return !*state;
}

static int stop_workers(void **state)
{
    tx_worker_pool_free(*state);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_block_that_fails_is_dropped_with_its_reason),
        cmocka_unit_test(a_sweep_keeps_what_is_planned_and_the_latest_played),
        cmocka_unit_test(replays_keep_their_rule_and_never_begin_where_the_last_ended),
    };
    return cmocka_run_group_tests(tests, start_workers, stop_workers);
}

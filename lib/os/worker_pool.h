/* Work on other threads. A task shares nothing with its owner until it has finished. */
#ifndef TX_OS_WORKER_POOL_H
#define TX_OS_WORKER_POOL_H

#include "base/error.h"

/* Each kind has threads of its own, so that long work of one kind never holds up another. */
typedef enum {
    TX_WORK_EVENT,   /* one short sound, for which a trigger may be waiting */
    TX_WORK_SOUND,   /* sound that is about to be heard */
    TX_WORK_PREPARE, /* what an engine needs before it can start */
    TX_WORK_LOAD,    /* reading and analysing files */
    TX_WORK_BAKE,    /* whatever can wait for an idle core */
    TX_WORK_KINDS,
} TxWorkKind;

typedef struct TxWorkerPool TxWorkerPool;
typedef struct TxTask TxTask;

typedef struct {
    TxWorkKind kind;
    /* Runs on a worker. `job` holds both the question and the answer. */
    TxStatus (*run)(void *job, TxTask *task, TxError *error);
    /* Runs once, on any thread, when nobody holds the task any more. Or NULL. */
    void (*destroy)(void *job);
} TxWork;

/* Starts threads as they are needed, up to `threads` for each kind, or one a core for 0. With
 * `yielding` they run at a low priority. `wake` may be NULL; it is called after each task. */
TxWorkerPool *tx_worker_pool_new(int threads, bool yielding, void (*wake)(void *context),
                                 void *context);
/* Waits for running tasks. Release every task first. */
void tx_worker_pool_free(TxWorkerPool *pool);
int tx_worker_pool_threads(const TxWorkerPool *pool);

/* Waits until a task has finished since the last wait, or for `seconds` at most. */
void tx_worker_pool_wait(TxWorkerPool *pool, double seconds);
/* While a kind is paused none of its tasks begin, as on a machine too busy to run them. */
void tx_worker_pool_pause(TxWorkerPool *pool, TxWorkKind kind, bool paused);

/* Takes over `job`, even when it returns NULL for want of memory or threads. `work` is static. */
TxTask *tx_task_start(TxWorkerPool *pool, const TxWork *work, void *job);
TxTask *tx_task_ref(TxTask *task);
/* Releasing the last reference cancels the task. Never waits. Accepts NULL. */
void tx_task_release(TxTask *task);

/* TX_PENDING until the task has finished; then what `run` returned. */
TxStatus tx_task_status(const TxTask *task, TxError *error);
/* The job, which the owner may read once the task has finished. */
void *tx_task_job(const TxTask *task);
float tx_task_progress(const TxTask *task);

/* For `run` and its threads. With a NULL task, work is never cancelled and reports to no one. */
bool tx_task_cancelled(const TxTask *task);
void tx_task_report(TxTask *task, float progress);

/* Calls `step` for each index below `count` on up to `threads` threads, the caller's among them,
 * and returns when all are done. `thread` counts from 0, for scratch memory. */
void tx_parallel(int threads, size_t count, void (*step)(void *context, size_t index, int thread),
                 void *context);

#endif

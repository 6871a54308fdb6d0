/* Shares tasks that have the same answer, such as the index of a corpus that many voices play.
 * It belongs to the control thread. */
#ifndef TX_OS_TASK_CACHE_H
#define TX_OS_TASK_CACHE_H

#include "os/worker_pool.h"

typedef struct TxTaskCache TxTaskCache;

typedef struct {
    const TxWork *work;
    const void *subject; /* what the work is about, such as a corpus; the job keeps it alive */
    uint64_t variant;    /* a hash of the settings that the answer depends on */
} TxTaskKey;

TxTaskCache *tx_task_cache_new(TxWorkerPool *pool);
void tx_task_cache_free(TxTaskCache *task_cache);

/* A new reference to the task under `key`, or NULL if there is none. One that has failed is
 * forgotten, since the disk or the memory that it lacked may be there by now. */
TxTask *tx_task_cache_find(TxTaskCache *task_cache, TxTaskKey key);
/* As tx_task_start(), and keeps the task. A subject keeps its latest few variants of each work. */
TxTask *tx_task_cache_start(TxTaskCache *task_cache, TxTaskKey key, void *job);
/* Drops the task cache's own references to all tasks about `subject`. */
void tx_task_cache_forget(TxTaskCache *task_cache, const void *subject);

#endif

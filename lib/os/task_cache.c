#include "os/task_cache.h"

#include "base/array.h"

#include <stdlib.h>

enum { VARIANTS_KEPT = 4 };

typedef struct {
    TxTaskKey key;
    TxTask *task;
} Item;

struct TxTaskCache {
    TxWorkerPool *pool;
    TX_ARRAY(Item) items; /* oldest first */
};

TxTaskCache *tx_task_cache_new(TxWorkerPool *pool)
{
    TxTaskCache *task_cache = calloc(1, sizeof *task_cache);
    if (task_cache)
        task_cache->pool = pool;
    return task_cache;
}

void tx_task_cache_free(TxTaskCache *task_cache)
{
    if (!task_cache)
        return;
    for (size_t i = 0; i < task_cache->items.count; i++)
        tx_task_release(task_cache->items.items[i].task);
    free(task_cache->items.items);
    free(task_cache);
}

static bool same_question(TxTaskKey a, TxTaskKey b)
{
    return a.work == b.work && a.subject == b.subject;
}

static void drop(TxTaskCache *task_cache, size_t index)
{
    tx_task_release(task_cache->items.items[index].task);
    TX_REMOVE(task_cache->items, index, 1);
}

TxTask *tx_task_cache_find(TxTaskCache *task_cache, TxTaskKey key)
{
    for (size_t i = 0; i < task_cache->items.count; i++) {
        const Item *item = &task_cache->items.items[i];
        if (!same_question(item->key, key) || item->key.variant != key.variant)
            continue;
        const TxStatus status = tx_task_status(item->task, NULL);
        if (status == TX_OK || status == TX_PENDING)
            return tx_task_ref(item->task);
        drop(task_cache, i);
        break;
    }
    return NULL;
}

TxTask *tx_task_cache_start(TxTaskCache *task_cache, TxTaskKey key, void *job)
{
    int variants = 1;
    for (size_t i = task_cache->items.count; i-- > 0;)
        if (same_question(task_cache->items.items[i].key, key) && ++variants > VARIANTS_KEPT)
            drop(task_cache, i);
    TxTask *task = tx_task_start(task_cache->pool, key.work, job);
    if (task && TX_PUSH(task_cache->items, (Item){key, task}))
        tx_task_ref(task);
    return task;
}

void tx_task_cache_forget(TxTaskCache *task_cache, const void *subject)
{
    for (size_t i = task_cache->items.count; i-- > 0;)
        if (task_cache->items.items[i].key.subject == subject)
            drop(task_cache, i);
}

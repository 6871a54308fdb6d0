#include "runtime/separation.h"

#include <stdlib.h>

typedef struct {
    TxSeparation separation;
    TxLayers *layers;
} Job;

static TxStatus run(void *opaque, TxTask *task, TxError *error)
{
    Job *job = opaque;
    return tx_layers_make(&job->separation, task, &job->layers, error);
}

static void destroy(void *opaque)
{
    Job *job = opaque;
    tx_layers_free(job->layers);
    tx_corpus_unref(job->separation.corpus);
    free(job);
}

static TxTaskKey key_of(const TxCorpus *corpus, double threshold_db)
{
    static const TxWork work = {TX_WORK_LOAD, run, destroy};
    return (TxTaskKey){&work, corpus, (uint64_t)llround(100 * threshold_db)};
}

static size_t memory_left(const TxRuntime *runtime, const TxCorpus *corpus)
{
    return runtime->memory_bytes - TX_MIN(corpus->bytes, runtime->memory_bytes - 1);
}

bool tx_separation_fits(const TxRuntime *runtime, const TxCorpus *corpus)
{
    return corpus->layers_bytes <= memory_left(runtime, corpus);
}

TxTask *tx_separation_start(const TxRuntime *runtime, TxCorpus *corpus, double threshold_db)
{
    const TxTaskKey key = key_of(corpus, threshold_db);
    TxTask *task = tx_task_cache_find(runtime->task_cache, key);
    Job *job = task ? NULL : malloc(sizeof *job);
    if (!job)
        return task;
    *job = (Job){.separation = {tx_corpus_ref(corpus), threshold_db, TX_MAKE_LAYERS,
                                memory_left(runtime, corpus), runtime->cache,
                                tx_worker_pool_threads(runtime->pool)}};
    return tx_task_cache_start(runtime->task_cache, key, job);
}

const TxLayers *tx_separation_layers(const TxTask *task)
{
    return ((const Job *)tx_task_job(task))->layers;
}

const TxLayers *tx_separation_find(const TxRuntime *runtime, const TxCorpus *corpus,
                                   double threshold_db)
{
    TxTask *task = tx_task_cache_find(runtime->task_cache, key_of(corpus, threshold_db));
    const TxLayers *layers =
        task && tx_task_status(task, NULL) == TX_OK ? tx_separation_layers(task) : NULL;
    tx_task_release(task);
    return layers;
}

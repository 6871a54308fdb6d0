#include "clients/texture/sources.h"

#include "clients/texture/command.h"
#include "control/server.h"
#include "engines/engines.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    TxLoad load;
    char **paths;
    TxCorpus *corpus;
} Job;

static void tell_skipped(void *context, const char *reason)
{
    (void)context;
    say("left out %s", reason);
}

static TxStatus run(void *argument, TxTask *task, TxError *error)
{
    Job *job = argument;
    const TxStatus status = tx_corpus_load(&job->load, task, &job->corpus, error);
    return status == TX_OK ? tx_engine_check_model(job->corpus, job->paths[0], error) : status;
}

/* The job lives on the caller's stack, and outlasts the pool. */
static TxStatus run_with_progress(Job *job, TxError *error)
{
    static const TxWork work = {TX_WORK_LOAD, run, NULL};
    TxPool *pool = tx_pool_new(job->load.threads, false, NULL, NULL);
    if (!pool)
        return tx_no_memory(error);
    job->load.threads = tx_pool_threads(pool);
    TxTask *task = tx_task_start(pool, &work, job);
    TxStatus status = task ? TX_PENDING : tx_no_memory(error);
    while (status == TX_PENDING) {
        tx_pool_wait(pool, 0.1);
        show_progress("loading", tx_task_progress(task));
        status = interrupted() ? tx_fail(error, TX_CANCELLED, "interrupted")
                               : tx_task_status(task, error);
    }
    show_progress("loading", 1);
    tx_task_release(task);
    tx_pool_free(pool);
    return status;
}

TxStatus load_sources(char *const *sources, size_t count, const TxLoad *settings, TxCorpus **corpus,
                      TxError *error)
{
    Job job = {*settings, .paths = calloc(count, sizeof(char *))};
    TxStatus status = job.paths ? TX_OK : tx_no_memory(error);
    for (size_t i = 0; status == TX_OK && i < count; i++) {
        char found[PATH_MAX];
        status = tx_path_find(NULL, sources[i], found, error);
        if (status == TX_OK && !(job.paths[i] = strdup(found)))
            status = tx_no_memory(error);
    }
    job.load.sources = (const char *const *)job.paths;
    job.load.source_count = count;
    job.load.memory_bytes = settings->memory_bytes ? settings->memory_bytes : tx_default_memory();
    job.load.skipped = tell_skipped;
    if (status == TX_OK)
        status = run_with_progress(&job, error);

    *corpus = status == TX_OK ? tx_corpus_ref(job.corpus) : NULL;
    tx_corpus_unref(job.corpus);
    for (size_t i = 0; job.paths && i < count; i++)
        free(job.paths[i]);
    free(job.paths);
    return status;
}

#include "clients/texture/sources.h"

#include "clients/texture/command.h"
#include "control/engine/engine_list.h"
#include "corpus/load.h"
#include "io/source_search.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    TxLoad load;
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
    return status == TX_OK ? tx_engine_check_model(job->corpus, job->load.sources[0], error)
                           : status;
}

/* The job lives on the caller's stack, and outlasts the pool. */
static TxStatus run_with_progress(Job *job, TxError *error)
{
    static const TxWork work = {TX_WORK_LOAD, run, NULL};
    TxWorkerPool *pool = tx_worker_pool_new(job->load.threads, false, NULL, NULL);
    if (!pool)
        return tx_no_memory(error);
    job->load.threads = tx_worker_pool_threads(pool);
    TxTask *task = tx_task_start(pool, &work, job);
    TxStatus status = task ? TX_PENDING : tx_no_memory(error);
    while (status == TX_PENDING) {
        tx_worker_pool_wait(pool, 0.1);
        show_progress("loading", tx_task_progress(task));
        status = interrupted() ? tx_fail(error, TX_CANCELLED, "interrupted")
                               : tx_task_status(task, error);
    }
    show_progress("loading", 1);
    tx_task_release(task);
    tx_worker_pool_free(pool);
    return status;
}

TxStatus load_sources(char *const *sources, size_t count, const Options *options, TxCorpus **corpus,
                      TxError *error)
{
    TxStrings paths = {0};
    TxStatus status = TX_OK;
    for (size_t i = 0; status == TX_OK && i < count; i++) {
        char found[PATH_MAX];
        status = tx_source_find(NULL, sources[i], found, error);
        if (status == TX_OK && !tx_strings_add(&paths, found))
            status = tx_no_memory(error);
    }
    Job job = {.load = {.sources = (const char *const *)paths.items,
                        .source_count = count,
                        .rate_hz = options->rate_hz,
                        .memory_bytes = options->memory_bytes,
                        .cache = options->cache,
                        .threads = options->jobs,
                        .target_lufs = options->target_lufs,
                        .skipped = tell_skipped,
                        .warned = say_notice}};
    if (status == TX_OK)
        status = run_with_progress(&job, error);

    *corpus = status == TX_OK ? tx_corpus_ref(job.corpus) : NULL;
    tx_corpus_unref(job.corpus);
    tx_strings_clear(&paths);
    return status;
}

TxStatus load_recordings(char *const *sources, size_t count, const Options *options,
                         TxCorpus **corpus, TxError *error)
{
    const TxStatus status = load_sources(sources, count, options, corpus, error);
    if (status != TX_OK || !(*corpus)->model)
        return status;
    tx_corpus_unref(*corpus);
    *corpus = NULL;
    return tx_fail(error, TX_INVALID, "%s is a model, and this needs a recording; render it first",
                   sources[0]);
}

TxStatus check_source_is_kept(const char *source, const char *output, TxError *error)
{
    struct stat read;
    struct stat written;
    if (source && output && stat(output, &written) == 0 && stat(source, &read) == 0 &&
        read.st_dev == written.st_dev && read.st_ino == written.st_ino)
        return tx_fail(error, TX_INVALID,
                       "%s is one of the sources, and would be lost; write to another name",
                       output);
    return TX_OK;
}

TxStatus check_corpus_is_kept(const TxCorpus *corpus, const char *output, TxError *error)
{
    TxStatus status = TX_OK;
    for (size_t i = 0; status == TX_OK && i < corpus->file_count; i++) {
        status = check_source_is_kept(corpus->files[i].path, output, error);
        for (char *const *path = corpus->files[i].other_paths; status == TX_OK && *path; path++)
            status = check_source_is_kept(*path, output, error);
    }
    return status;
}

TxStatus separate_corpus(TxCorpus *corpus, const Options *options, TxSeparationGoal goal,
                         TxLayers **layers, TxError *error)
{
    const double threshold_db =
        options->event_threshold_db ? options->event_threshold_db : TX_EVENT_THRESHOLD_DB;
    return tx_layers_make(&(TxSeparation){corpus, threshold_db, goal, options->memory_bytes,
                                          options->cache, TX_MAX(options->jobs, 1)},
                          NULL, layers, error);
}

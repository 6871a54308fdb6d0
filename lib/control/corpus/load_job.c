#include "control/corpus/load_job.h"

#include "control/address/async_commands.h"
#include "control/engine/engine_list.h"
#include "io/source_search.h"

#include <stdlib.h>

static void note_warning(void *context, const char *text)
{
    TxLoadJob *job = context;
    TxError warning;
    tx_error_set(&warning, "%s", text);
    if (job->warning_count++ < TX_MAX_WARNINGS)
        (void)TX_PUSH(job->warnings, warning);
}

static void note_skipped(void *context, const char *reason)
{
    TxError warning;
    tx_error_set(&warning, "left out %s", reason);
    note_warning(context, warning.text);
}

static TxStatus find_paths(TxLoadJob *job, TxError *error)
{
    for (size_t i = job->first_new; i < job->paths.count; i++) {
        char found[PATH_MAX];
        const TxStatus status = tx_source_find(job->access, job->paths.items[i], found, error);
        if (status != TX_OK)
            return status;
        char *copy = strdup(found);
        if (!copy)
            return tx_no_memory(error);
        free(job->paths.items[i]);
        job->paths.items[i] = copy;
    }
    return TX_OK;
}

static TxStatus run(void *argument, TxTask *task, TxError *error)
{
    TxLoadJob *job = argument;
    TxStatus status = find_paths(job, error);
    job->load.sources = (const char *const *)job->paths.items + job->first_new;
    job->load.source_count = job->paths.count - job->first_new;
    if (status == TX_OK)
        status = tx_corpus_load(&job->load, task, &job->corpus, error);
    return status == TX_OK ? tx_engine_check_model(job->corpus, job->paths.items[0], error)
                           : status;
}

static void destroy(void *argument)
{
    TxLoadJob *job = argument;
    tx_strings_clear(&job->paths);
    free(job->warnings.items);
    free(job->access);
    tx_corpus_unref((TxCorpus *)job->load.base);
    tx_corpus_unref(job->corpus);
    free(job);
}

static bool add_paths(TxLoadJob *job, const TxValue *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!tx_strings_add(&job->paths, values[i].text))
            return false;
    return true;
}

TxStatus tx_load_job_start(const TxCall *call, const TxSetting *earlier, TxCorpus *base,
                           size_t memory_bytes, double target_lufs, TxTask **task, TxError *error)
{
    static const TxWork work = {TX_WORK_LOAD, run, destroy};
    const TxRuntime *runtime = tx_server_runtime(call->server);
    TxLoadJob *job = calloc(1, sizeof *job);
    if (!job)
        return tx_no_memory(error);
    job->access = tx_call_access(call);
    job->first_new = base ? earlier->count : 0;
    job->load = (TxLoad){.base = tx_corpus_ref(base),
                         .access = job->access,
                         .rate_hz = runtime->rate_hz,
                         .memory_bytes = memory_bytes,
                         .cache = runtime->cache,
                         .threads = tx_worker_pool_threads(runtime->pool),
                         .skipped = note_skipped,
                         .warned = note_warning,
                         .target_lufs = target_lufs,
                         .context = job};
    if (!job->access || !add_paths(job, earlier->values, earlier->count) ||
        !add_paths(job, call->values, call->count)) {
        destroy(job);
        return tx_no_memory(error);
    }
    *task = tx_task_start(runtime->pool, &work, job);
    return *task ? TX_OK : tx_no_memory(error);
}

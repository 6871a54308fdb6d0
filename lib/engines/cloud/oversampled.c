#include "engines/cloud/oversampled.h"

#include "corpus/samples.h"
#include "dsp/oversampling.h"

#include <stdlib.h>

/* The copies take twice the corpus's memory, and about a second for each 200 MB of it. */
static const double LARGEST_CORPUS_BYTES = 256e6;

typedef struct {
    TxCorpus *corpus;
    bool fits;
    TxBuffer *copies[];
} Job;

static TxStatus run(void *opaque, TxTask *task, TxError *error)
{
    Job *job = opaque;
    for (size_t i = 0; job->fits && i < job->corpus->file_count && !tx_task_cancelled(task); i++) {
        const TxBuffer *sound = tx_samples_whole(job->corpus->files[i].samples);
        if (sound && !(job->copies[i] = tx_oversample(sound)))
            return tx_no_memory(error);
    }
    return TX_OK;
}

static void destroy(void *opaque)
{
    Job *job = opaque;
    for (size_t i = 0; i < job->corpus->file_count; i++)
        tx_buffer_unref(job->copies[i]);
    tx_corpus_unref(job->corpus);
    free(job);
}

TxTask *tx_oversampled_start(const TxEngineSetup *setup)
{
    static const TxWork work = {TX_WORK_PREPARE, run, destroy};
    const TxTaskKey key = {&work, setup->corpus, 0};
    TxTask *task = tx_task_cache_find(setup->runtime->task_cache, key);
    Job *job =
        task ? NULL : calloc(1, sizeof *job + setup->corpus->file_count * sizeof(TxBuffer *));
    if (!job)
        return task;
    job->corpus = tx_corpus_ref(setup->corpus);
    job->fits = (double)setup->corpus->bytes <=
                fmin(LARGEST_CORPUS_BYTES, (double)setup->runtime->memory_bytes / 3);
    return tx_task_cache_start(setup->runtime->task_cache, key, job);
}

TxBuffer *tx_oversampled_file(const TxTask *task, size_t file)
{
    return ((const Job *)tx_task_job(task))->copies[file];
}

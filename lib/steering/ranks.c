#include "steering/ranks.h"

#include <stdlib.h>

typedef struct {
    TxCorpus *corpus;
    TxTrackKind kind;
    TxRanks ranks;
} Job;

static size_t list_body_cells(const TxCorpus *corpus, const TxRanks *ranks, uint32_t *cells)
{
    size_t count = 0;
    for (uint32_t cell = 0; cell < ranks->cell_count; cell++) {
        const TxFrames middle = (TxFrames)((cell + 0.5) * ranks->cell_frames);
        const TxSpan body = tx_corpus_file_at(corpus, middle)->body;
        if (middle >= body.start && middle <= body.end)
            cells[count++] = cell;
    }
    if (count > 0)
        return count;
    for (uint32_t cell = 0; cell < ranks->cell_count; cell++)
        cells[cell] = cell;
    return ranks->cell_count;
}

static bool rank_dimension(const TxRanks *ranks, const float *values, const uint32_t *cells,
                           TxRankedDimension *dimension)
{
    dimension->ranks = calloc(ranks->cell_count, sizeof *dimension->ranks);
    dimension->order = calloc(ranks->counted, sizeof *dimension->order);
    if (!dimension->ranks || !dimension->order)
        return false;
    tx_quantiles_of(values, cells, ranks->counted, &dimension->quantiles);
    for (size_t cell = 0; cell < ranks->cell_count; cell++)
        dimension->ranks[cell] =
            (uint8_t)lrintf(TX_TOP_RANK * tx_quantiles_rank(&dimension->quantiles, values[cell]));

    size_t next[TX_TOP_RANK + 2] = {0};
    for (size_t i = 0; i < ranks->counted; i++)
        next[dimension->ranks[cells[i]] + 1]++;
    for (size_t rank = 1; rank <= TX_TOP_RANK; rank++)
        next[rank] += next[rank - 1];
    for (size_t i = 0; i < ranks->counted; i++)
        dimension->order[next[dimension->ranks[cells[i]]]++] = cells[i];
    return true;
}

static bool rank_track(const TxCorpus *corpus, const TxTrack *track, TxRanks *ranks)
{
    ranks->cell_count = track->cell_count;
    ranks->cell_frames = track->cell_s * corpus->rate_hz;
    ranks->dimension_count = track->dimension_count;
    uint32_t *cells = calloc(track->cell_count, sizeof *cells);
    if (!cells)
        return false;
    ranks->counted = list_body_cells(corpus, ranks, cells);
    bool ok = true;
    for (size_t dimension = 0; ok && dimension < track->dimension_count; dimension++)
        ok = rank_dimension(ranks, tx_track_dimension(track, dimension), cells,
                            &ranks->dimensions[dimension]);
    free(cells);
    return ok;
}

static TxStatus run(void *context, TxTask *task, TxError *error)
{
    Job *job = context;
    TxTrack track;
    TxStatus status = tx_track_make(job->corpus, job->kind, task, &track, error);
    if (status == TX_OK && !rank_track(job->corpus, &track, &job->ranks))
        status = tx_no_memory(error);
    free(track.values);
    return status;
}

static void destroy(void *context)
{
    Job *job = context;
    for (size_t dimension = 0; dimension < job->ranks.dimension_count; dimension++) {
        free(job->ranks.dimensions[dimension].ranks);
        free(job->ranks.dimensions[dimension].order);
    }
    tx_corpus_unref(job->corpus);
    free(job);
}

TxTask *tx_ranks_start(TxTaskCache *task_cache, TxCorpus *corpus, TxTrackKind kind)
{
    static const TxWork work = {TX_WORK_PREPARE, run, destroy};
    const TxTaskKey key = {&work, corpus, kind};
    TxTask *task = tx_task_cache_find(task_cache, key);
    if (task)
        return task;
    Job *job = calloc(1, sizeof *job);
    if (!job)
        return NULL;
    job->corpus = tx_corpus_ref(corpus);
    job->kind = kind;
    return tx_task_cache_start(task_cache, key, job);
}

const TxRanks *tx_ranks_of(const TxTask *task)
{
    const Job *job = tx_task_job(task);
    return &job->ranks;
}

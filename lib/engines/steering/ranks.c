#include "engines/steering/ranks.h"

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

static bool rank_lane(const TxRanks *ranks, const float *values, const uint32_t *cells,
                      TxRankedLane *lane)
{
    lane->ranks = calloc(ranks->cell_count, sizeof *lane->ranks);
    lane->order = calloc(ranks->counted, sizeof *lane->order);
    if (!lane->ranks || !lane->order)
        return false;
    tx_quantiles_of(values, cells, ranks->counted, &lane->quantiles);
    for (size_t cell = 0; cell < ranks->cell_count; cell++)
        lane->ranks[cell] =
            (uint8_t)lrintf(TX_TOP_RANK * tx_quantiles_rank(&lane->quantiles, values[cell]));

    size_t next[TX_TOP_RANK + 2] = {0};
    for (size_t i = 0; i < ranks->counted; i++)
        next[lane->ranks[cells[i]] + 1]++;
    for (size_t rank = 1; rank <= TX_TOP_RANK; rank++)
        next[rank] += next[rank - 1];
    for (size_t i = 0; i < ranks->counted; i++)
        lane->order[next[lane->ranks[cells[i]]]++] = cells[i];
    return true;
}

static bool rank_track(const TxCorpus *corpus, const TxTrack *track, TxRanks *ranks)
{
    ranks->cell_count = track->cell_count;
    ranks->cell_frames = track->cell_s * corpus->rate_hz;
    ranks->lane_count = track->lane_count;
    uint32_t *cells = calloc(track->cell_count, sizeof *cells);
    if (!cells)
        return false;
    ranks->counted = list_body_cells(corpus, ranks, cells);
    bool ok = true;
    for (size_t lane = 0; ok && lane < track->lane_count; lane++)
        ok = rank_lane(ranks, tx_track_lane(track, lane), cells, &ranks->lanes[lane]);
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
    for (size_t lane = 0; lane < job->ranks.lane_count; lane++) {
        free(job->ranks.lanes[lane].ranks);
        free(job->ranks.lanes[lane].order);
    }
    tx_corpus_unref(job->corpus);
    free(job);
}

TxTask *tx_ranks_start(TxShelf *shelf, TxCorpus *corpus, TxTrackKind kind)
{
    static const TxWork work = {TX_WORK_PREPARE, run, destroy};
    const TxShelfKey key = {&work, corpus, kind};
    TxTask *task = tx_shelf_find(shelf, key);
    if (task)
        return task;
    Job *job = calloc(1, sizeof *job);
    if (!job)
        return NULL;
    job->corpus = tx_corpus_ref(corpus);
    job->kind = kind;
    return tx_shelf_start(shelf, key, job);
}

const TxRanks *tx_ranks_of(const TxTask *task)
{
    const Job *job = tx_task_job(task);
    return &job->ranks;
}

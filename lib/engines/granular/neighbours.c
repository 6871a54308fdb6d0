#include "engines/granular/neighbours.h"

#include "dsp/kdtree.h"

#include <stdlib.h>

enum {
    MAX_AXES = TX_MFCC_COUNT,
    /* The search is exact up to about an hour of sound, and beyond that stops at this many. */
    MOST_LEAVES = 256,
};

/* The entry and the exit of a grain, in `edges`, are as long as the papers' crossfade. */
static const double EDGE_S = 0.2;

struct TxNeighbours {
    TxCorpus *corpus;
    TxSelect select;
    int axes;
    float scales[MAX_AXES];
    TxKdTree *tree;
};

static void locate(const TxNeighbours *space, const TxFeatures *features, float *point)
{
    const float *values = space->select == TX_SELECT_MFCC ? features->mfcc : features->scalars;
    for (int axis = 0; axis < space->axes; axis++)
        point[axis] = values[axis] * space->scales[axis];
}

static void locate_edge(const TxNeighbours *space, TxFrames start, float *point)
{
    TxFeatures mean;
    const TxFrames end = start + tx_frames(EDGE_S, space->corpus->rate_hz);
    tx_corpus_mean(space->corpus, (TxSpan){start, end}, &mean);
    locate(space, &mean, point);
}

/* An axis along which the grains do not differ gets a scale of 0. */
static void normalise(TxNeighbours *space, float *points, size_t count)
{
    for (int axis = 0; axis < space->axes; axis++) {
        double mean = 0;
        double variance = 0;
        for (size_t i = 0; i < count; i++)
            mean += points[i * space->axes + axis] / (double)count;
        for (size_t i = 0; i < count; i++)
            variance += pow(points[i * space->axes + axis] - mean, 2) / (double)count;
        const bool varies = variance > 1e-12 * (1 + mean * mean);
        space->scales[axis] = varies ? (float)(1 / sqrt(variance)) : 0;
        for (size_t i = 0; i < count; i++)
            points[i * space->axes + axis] *= space->scales[axis];
    }
}

static TxStatus build(void *job, TxTask *task, TxError *error)
{
    TxNeighbours *space = job;
    const TxCorpus *corpus = space->corpus;
    float *points = malloc(corpus->grain_count * space->axes * sizeof *points);
    if (!points)
        return tx_no_memory(error);
    for (int axis = 0; axis < space->axes; axis++)
        space->scales[axis] = 1;
    for (size_t i = 0; i < corpus->grain_count; i++) {
        if (space->select == TX_SELECT_EDGES)
            locate_edge(space, corpus->grains[i].span.start, points + i * space->axes);
        else
            locate(space, &corpus->grains[i].mean, points + i * space->axes);
    }
    normalise(space, points, corpus->grain_count);
    const bool cancelled = tx_task_cancelled(task);
    if (!cancelled)
        space->tree = tx_kdtree_new(points, corpus->grain_count, space->axes);
    free(points);
    if (cancelled)
        return tx_cancelled(error);
    return space->tree ? TX_OK : tx_no_memory(error);
}

static void destroy(void *job)
{
    TxNeighbours *space = job;
    tx_kdtree_free(space->tree);
    tx_corpus_unref(space->corpus);
    free(space);
}

static const TxWork work = {TX_WORK_PREPARE, build, destroy};

TxTask *tx_neighbours_start(const TxEngineSetup *setup, TxSelect select)
{
    const TxTaskKey key = {&work, setup->corpus, select};
    TxTask *task = tx_task_cache_find(setup->runtime->task_cache, key);
    if (task)
        return task;
    TxNeighbours *space = calloc(1, sizeof *space);
    if (!space)
        return NULL;
    space->corpus = tx_corpus_ref(setup->corpus);
    space->select = select;
    space->axes = select == TX_SELECT_MFCC ? TX_MFCC_COUNT : TX_DESCRIPTOR_COUNT;
    return tx_task_cache_start(setup->runtime->task_cache, key, space);
}

const TxNeighbours *tx_neighbours_of(const TxTask *task)
{
    return tx_task_job(task);
}

typedef struct {
    const TxCorpus *corpus;
    TxSpan starts; /* a grain that starts within this is left out */
} Exclusion;

static bool excludes(void *context, size_t grain)
{
    const Exclusion *exclusion = context;
    const TxFrames start = exclusion->corpus->grains[grain].span.start;
    return start >= exclusion->starts.start && start < exclusion->starts.end;
}

/* The paper draws again when it has hit a grain too near in time, which leaves fewer than its five
 * to draw from, and at times none. Here those grains are left out of the search. */
size_t tx_neighbours_find(const TxNeighbours *neighbours, const TxGranularSettings *drawn,
                          const TxChoice *previous, size_t grains[TX_MAX_NEIGHBOURS])
{
    const TxCorpus *corpus = neighbours->corpus;
    const TxCorpusGrain *current =
        &corpus->grains[TX_CLAMP(previous->index, 0, (int64_t)corpus->grain_count - 1)];
    const TxFrames start = current->span.start;
    const TxSpan file = tx_corpus_file_at(corpus, start)->span;
    float point[MAX_AXES];
    if (neighbours->select == TX_SELECT_EDGES)
        locate_edge(neighbours, TX_MIN(previous->position + previous->length, file.end - 1), point);
    else
        locate(neighbours, &current->mean, point);
    float weights[TX_DESCRIPTOR_COUNT];
    for (int i = 0; i < TX_DESCRIPTOR_COUNT; i++)
        weights[i] = drawn->weights[i] * drawn->weights[i];

    const TxSpan fallbacks[] = {
        {TX_MAX(start - drawn->exclusion, file.start),
         TX_MIN(start + drawn->exclusion + 1, file.end)},
        {start, start + 1},
        {0, 0},
    };
    TxNeighbour found[TX_MAX_NEIGHBOURS];
    size_t count = 0;
    for (size_t i = 0; count == 0 && i < TX_COUNT(fallbacks); i++) {
        Exclusion exclusion = {corpus, fallbacks[i]};
        const TxKdQuery query = {point, neighbours->select == TX_SELECT_MFCC ? NULL : weights,
                                 excludes, &exclusion, MOST_LEAVES};
        count = tx_kdtree_nearest(neighbours->tree, &query, found, drawn->neighbours);
    }
    for (size_t i = 0; i < count; i++)
        grains[i] = found[i].index;
    return count;
}

#include "concat/walk.h"

#include "concat/timbre_index_build.h"

#include <stdlib.h>

/* In the units of the engines' own costs, where a usual join costs 1. */
static const float CROWDED_COST = 12;
static const float UNLIKE_LEADER_COST = 0.7F; /* for each unit of drift, beyond the first */

/* Streams that play this far apart in the corpus do not crowd each other. */
static const double ROOMY_S = 1;

typedef struct {
    TxCorpus *corpus;
    TxTimbreIndex *timbre_index;
} Job;

static TxStatus run_job(void *opaque, TxTask *task, TxError *error)
{
    Job *job = opaque;
    return tx_timbre_index_build(job->corpus, task, &job->timbre_index, error);
}

static void destroy_job(void *opaque)
{
    Job *job = opaque;
    tx_timbre_index_free(job->timbre_index);
    tx_corpus_unref(job->corpus);
    free(job);
}

static const TxWork index_work = {TX_WORK_PREPARE, run_job, destroy_job};

static TxTask *find_or_start(const TxEngineSetup *setup)
{
    const TxTaskKey key = {&index_work, setup->corpus, 0};
    TxTask *task = tx_task_cache_find(setup->runtime->task_cache, key);
    if (task)
        return task;
    Job *job = calloc(1, sizeof *job);
    if (!job)
        return NULL;
    job->corpus = tx_corpus_ref(setup->corpus);
    return tx_task_cache_start(setup->runtime->task_cache, key, job);
}

void tx_walk_open(TxWalk *walk, const TxEngineSetup *setup)
{
    *walk = (TxWalk){.setup = *setup, .reader.pool = setup->runtime->pool, .exit = -1};
}

void tx_walk_close(TxWalk *walk)
{
    tx_play_history_free(walk->history);
    tx_task_release(walk->reader.reading);
    tx_task_release(walk->task);
}

TxEngineState tx_walk_poll(TxWalk *walk, TxError *error)
{
    if (walk->history)
        return TX_ENGINE_READY;
    if (!walk->task)
        walk->task = find_or_start(&walk->setup);
    const TxStatus status = walk->task ? tx_task_status(walk->task, error) : tx_no_memory(error);
    if (status != TX_OK)
        return status == TX_PENDING ? TX_ENGINE_PREPARING : TX_ENGINE_FAILED;
    const Job *job = tx_task_job(walk->task);
    walk->history = tx_play_history_new(job->timbre_index, walk->setup.seed);
    if (!walk->history) {
        tx_no_memory(error);
        return TX_ENGINE_FAILED;
    }
    walk->timbre_index = job->timbre_index;
    return TX_ENGINE_READY;
}

/* A grain is entered only when the next is asked for, since until then it may be cut short. */
void tx_walk_begin(TxWalk *walk, const TxRequest *request)
{
    const TxChoice *previous = request->previous;
    walk->company = request->company;
    walk->aim = tx_steering_aim(walk->setup.steering, request);
    walk->exit = previous && previous->position >= 0 ? previous->position + previous->length : -1;
    tx_play_history_rewind(walk->history, request->serial);
    if (walk->exit >= 0)
        tx_play_history_enter(walk->history, request->serial,
                              (TxSpan){previous->position, walk->exit}, 1 - walk->aim.strength);
}

static TxFrames nearest_other(const TxCompany *company, TxFrames start)
{
    TxFrames nearest = TX_NEVER;
    for (size_t i = 0; i < company->count; i++)
        nearest = TX_MIN(nearest, llabs(company->playheads[i].position - start));
    return nearest;
}

float tx_walk_company_cost(const TxWalk *walk, TxSpan span)
{
    const TxCompany *company = walk->company;
    if (!company)
        return 0;
    const TxTimbreIndex *index = walk->timbre_index;
    const double apart_s = tx_seconds(nearest_other(company, span.start), index->corpus->rate_hz);
    const float crowded = (float)fmax(1 - apart_s / ROOMY_S, 0);
    const TxFrames middle = tx_span_length(span) / 2;
    const float distance =
        company->leader < 0
            ? 0
            : tx_timbre_index_distance(index, tx_timbre_index_place(index, company->leader),
                                       tx_timbre_index_place(index, span.start + middle));
    return CROWDED_COST * crowded * crowded + UNLIKE_LEADER_COST * fmaxf(distance - 1, 0);
}

TxFrames tx_walk_keep_apart(const TxWalk *walk, TxFrames start, TxSpan starts)
{
    const TxCompany *company = walk->company;
    const TxFrames apart = tx_frames(TX_APART_S, walk->setup.corpus->rate_hz);
    if (!company || nearest_other(company, start) >= apart)
        return start;
    TxFrames best = start;
    TxFrames least = TX_NEVER;
    for (size_t i = 0; i < 2 * company->count; i++) {
        const TxFrames beside = company->playheads[i / 2].position + (i % 2 ? apart : -apart);
        if (beside >= starts.start && beside < starts.end && llabs(beside - start) < least &&
            nearest_other(company, beside) >= apart &&
            tx_steering_room(walk->setup.steering, beside) > apart) {
            least = llabs(beside - start);
            best = beside;
        }
    }
    return best;
}

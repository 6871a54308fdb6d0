#include "engines/markov/chain.h"

#include "base/random.h"

#include <stdlib.h>

enum { BALANCING_ROUNDS = 40 };

/* However small sigma is, the way on and the best few ways out stay open: a link costs at most this
 * much more than the cheapest, times its rank in the row. */
static const float COST_PER_RANK = 3;
static const float MOST_LIFT = 6; /* that balancing may add to, or take from, a clip's cost */

typedef struct {
    TxCorpus *corpus;
    double shortest_s;
    double longest_s;
    TxClips clips;
    TxTransitions *links;
} Linking;

typedef struct {
    TxTask *linking;
    TxChain chain;
} Weighing;

static TxStatus run_linking(void *context, TxTask *task, TxError *error)
{
    Linking *job = context;
    const TxStatus status =
        tx_clips_cut(job->corpus, job->shortest_s, job->longest_s, task, &job->clips, error);
    return status == TX_OK ? tx_transitions_find(&job->clips, task, &job->links, error) : status;
}

static void destroy_linking(void *context)
{
    Linking *job = context;
    tx_clips_clear(&job->clips);
    free(job->links);
    tx_corpus_unref(job->corpus);
    free(job);
}

static void cost_links(const TxChain *chain, const TxTransitions *links, TxOdds *odds)
{
    float least = INFINITY;
    for (size_t n = 0; n < links->count; n++) {
        odds->costs[n] = tx_chain_cost(chain, links->similarity[n]);
        least = fminf(least, odds->costs[n]);
    }
    for (size_t n = 0; n < links->count; n++)
        odds->costs[n] = fminf(odds->costs[n] - least, COST_PER_RANK * (float)(n + 1));
}

/* How often each clip is entered if every clip is left once. */
static void count_entries(const TxChain *chain, const float *lifts, float *entries)
{
    memset(entries, 0, chain->clips->spans.count * sizeof *entries);
    for (size_t i = 0; i < chain->clips->spans.count; i++) {
        const TxTransitions *links = &chain->links[i];
        float weights[TX_MAX_TRANSITIONS];
        float total = 0;
        for (size_t n = 0; n < links->count; n++) {
            weights[n] = expf(lifts[links->to[n]] - chain->odds[i].costs[n]);
            total += weights[n];
        }
        for (size_t n = 0; n < links->count; n++)
            entries[links->to[n]] += weights[n] / total;
    }
}

/* The paper normalises the rows alone. Its walk then drains into whatever is most ordinary, or
 * circles before a file's end. Here the columns are normalised too (Sinkhorn's iteration), so that
 * in the long run every clip comes equally often, as it does in the recording. */
static TxStatus run_weighing(void *context, TxTask *task, TxError *error)
{
    TxChain *chain = &((Weighing *)context)->chain;
    const size_t count = chain->clips->spans.count;
    chain->odds = calloc(count, sizeof *chain->odds);
    float *lifts = calloc(2 * count, sizeof *lifts);
    if (!chain->odds || !lifts) {
        free(lifts);
        return tx_no_memory(error);
    }
    float *entries = lifts + count;
    for (size_t i = 0; i < count; i++)
        cost_links(chain, &chain->links[i], &chain->odds[i]);
    for (int round = 0; round < BALANCING_ROUNDS && !tx_task_cancelled(task); round++) {
        count_entries(chain, lifts, entries);
        for (size_t i = 0; i < count; i++)
            lifts[i] = fmaxf(fminf(lifts[i] - logf(entries[i]), MOST_LIFT), -MOST_LIFT);
    }
    for (size_t i = 0; i < count; i++)
        for (size_t n = 0; n < chain->links[i].count; n++)
            chain->odds[i].costs[n] -= lifts[chain->links[i].to[n]];
    free(lifts);
    return TX_OK;
}

static void destroy_weighing(void *context)
{
    Weighing *job = context;
    free(job->chain.odds);
    tx_task_release(job->linking);
    free(job);
}

static uint64_t mix_in(uint64_t hash, double setting)
{
    return tx_seed_branch(hash, (uint64_t)llround(setting * 1e6));
}

static uint64_t variant_of(double shortest_s, double longest_s)
{
    return mix_in(mix_in(0, shortest_s), longest_s);
}

TxTask *tx_chain_link(TxTaskCache *task_cache, TxCorpus *corpus, double shortest_s,
                      double longest_s)
{
    static const TxWork work = {TX_WORK_PREPARE, run_linking, destroy_linking};
    const TxTaskKey key = {&work, corpus, variant_of(shortest_s, longest_s)};
    TxTask *task = tx_task_cache_find(task_cache, key);
    if (task)
        return task;
    Linking *job = malloc(sizeof *job);
    if (!job)
        return NULL;
    *job = (Linking){
        .corpus = tx_corpus_ref(corpus), .shortest_s = shortest_s, .longest_s = longest_s};
    return tx_task_cache_start(task_cache, key, job);
}

TxTask *tx_chain_weigh(TxTaskCache *task_cache, TxTask *linking, double sigma)
{
    static const TxWork work = {TX_WORK_PREPARE, run_weighing, destroy_weighing};
    const Linking *linked = tx_task_job(linking);
    const TxTaskKey key = {&work, linked->corpus,
                           mix_in(variant_of(linked->shortest_s, linked->longest_s), sigma)};
    TxTask *task = tx_task_cache_find(task_cache, key);
    if (task)
        return task;
    Weighing *job = malloc(sizeof *job);
    if (!job)
        return NULL;
    *job = (Weighing){tx_task_ref(linking), {&linked->clips, linked->links, NULL, sigma}};
    return tx_task_cache_start(task_cache, key, job);
}

const TxChain *tx_chain_of(const TxTask *weighing)
{
    const Weighing *job = tx_task_job(weighing);
    return &job->chain;
}

#include "engines/granular/shortlist.h"

#include "concat/neighbour_index.h"

#include <stdlib.h>

enum {
    NEIGHBOURS = 96, /* entries like the exit, if the survey is too sparse to hold them */
    SURVEYED = TX_MAX_ESTIMATED - NEIGHBOURS, /* entries spread evenly over the corpus */
    SPARSE_PLACES = 4,
    PROPOSED = TX_ESTIMATE_BATCH,
};

static bool has_no_chance(const TxShortlist *list, float estimate)
{
    return list->count == TX_FINALISTS && estimate >= list->estimates[TX_FINALISTS - 1];
}

/* Of entries that lie within `apart` of each other only the best is kept. */
static void enter(TxShortlist *list, TxFrames start, float estimate, TxFrames apart)
{
    size_t slot = TX_MIN(list->count, TX_FINALISTS - 1);
    for (size_t i = 0; i < list->count; i++)
        if (llabs(list->starts[i] - start) < apart)
            slot = i;
    if (slot < list->count && list->estimates[slot] <= estimate)
        return;
    list->count = TX_MAX(list->count, slot + 1);
    for (; slot > 0 && list->estimates[slot - 1] > estimate; slot--) {
        list->starts[slot] = list->starts[slot - 1];
        list->estimates[slot] = list->estimates[slot - 1];
    }
    list->starts[slot] = start;
    list->estimates[slot] = estimate;
}

static void consider(const TxCosts *costs, TxShortlist *list, TxFrames start, TxFrames room,
                     float estimate)
{
    room = tx_walk_room(costs->walk, start, room);
    if (room <= 0)
        return;
    const TxFrames length = TX_CLAMP(room - costs->settings->fade, 1, costs->settings->length);
    estimate += tx_cost_beyond_estimate(costs, (TxSpan){start, start + length});
    if (!has_no_chance(list, estimate))
        enter(list, start, estimate, costs->settings->length / 3);
}

static size_t survey(const TxCosts *costs, TxRandom *random, uint32_t places[TX_MAX_ESTIMATED])
{
    const TxWalk *walk = costs->walk;
    const TxTimbreIndex *timbre_index = walk->timbre_index;
    const size_t count = TX_MIN(timbre_index->count, SURVEYED);
    const double stride = (double)timbre_index->count / (double)count;
    const double offset = tx_random_between(random, 0, 0.999);
#pragma omp simd
    for (int i = 0; i < (int)count; i++)
        places[i] = (uint32_t)(int32_t)((i + offset) * stride);
    if (stride <= SPARSE_PLACES || walk->exit < 0)
        return count;
    const size_t exit = tx_timbre_index_place(timbre_index, walk->exit + costs->half_fade);
    return count + tx_neighbour_index_draw(timbre_index, exit, random, places + count, NEIGHBOURS);
}

static void look_around(const TxCosts *costs, TxRandom *random, TxShortlist *list)
{
    const TxTimbreIndex *timbre_index = costs->walk->timbre_index;
    uint32_t places[TX_MAX_ESTIMATED] = {0};
    float estimates[TX_MAX_ESTIMATED];
    const size_t count = survey(costs, random, places);
    tx_costs_estimate(costs, places, count, estimates);
    const TxFrames jitter =
        (TxFrames)tx_random_below(random, (size_t)timbre_index->step) - timbre_index->step / 2;
    for (size_t i = 0; i < count; i++) {
        if (!costs->walk->aim.active && has_no_chance(list, estimates[i]))
            continue;
        const TxFrames start = places[i] * timbre_index->step + jitter - costs->half_fade;
        consider(costs, list, TX_MAX(start, 0),
                 timbre_index->places[places[i]].room * timbre_index->step, estimates[i]);
    }
}

static void look_at_proposals(const TxCosts *costs, TxRandom *random, TxShortlist *list)
{
    const TxWalk *walk = costs->walk;
    TxFrames starts[PROPOSED];
    uint32_t places[PROPOSED] = {0};
    float estimates[PROPOSED];
    const size_t count = tx_steering_propose(walk->setup.steering, random, costs->settings->length,
                                             starts, PROPOSED);
    for (size_t i = 0; i < count; i++)
        places[i] =
            (uint32_t)tx_timbre_index_place(walk->timbre_index, starts[i] + costs->half_fade);
    tx_costs_estimate(costs, places, count, estimates);
    for (size_t i = 0; i < count; i++) {
        const TxFrames end = tx_corpus_file_at(walk->setup.corpus, starts[i])->span.end;
        consider(costs, list, starts[i], end - starts[i], estimates[i]);
    }
}

TxShortlist tx_shortlist(const TxCosts *costs, TxRandom *random)
{
    TxShortlist list = {0};
    look_around(costs, random, &list);
    if (costs->walk->aim.active)
        look_at_proposals(costs, random, &list);
    if (list.count == 0) /* every file is too short to have a place in its body */
        enter(&list, (TxFrames)tx_random_below(random, (size_t)costs->walk->setup.corpus->frames),
              0, 0);
    return list;
}

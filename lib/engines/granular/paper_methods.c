#include "engines/granular/paper_methods.h"

enum { PROPOSED = 24, RANDOM_DRAWS = 8 };

/* What steering must gain for the walk to leave its neighbours, on top of the jump in timbre; and
 * what keeps a steered walk from circling. Both are logarithms of odds. */
static const float LEAVING_COST = 2;
static const float MAX_JUMP_COST = 8;
static const float RECENCY_COST = 4;

typedef struct {
    const TxWalk *walk;
    const TxGranularSettings *settings;
    TxRandom *random;
    TxFrames start; /* of the best candidate so far, or -1 */
    size_t grain;
    float cost;
} Draw;

/* The nearest start from which the grain and its fade fit in the file. */
static TxFrames fit(const TxGranularSettings *settings, TxSpan file, TxFrames start)
{
    return TX_MAX(TX_MIN(start, file.end - settings->length - settings->fade), file.start);
}

/* Parkkola et al. draw evenly among the windows that fit, which favours the middle. Here it is the
 * window's centre that is even, and one that sticks out is pushed back in. */
static TxFrames anywhere(const Draw *draw)
{
    const TxCorpus *corpus = draw->walk->setup.corpus;
    const TxFrames centre = (TxFrames)tx_random_below(draw->random, (size_t)corpus->frames);
    return fit(draw->settings, tx_corpus_file_at(corpus, centre)->span,
               centre - (draw->settings->length + draw->settings->fade) / 2);
}

static TxFrames near_grain(const Draw *draw, size_t grain)
{
    const TxCorpus *corpus = draw->walk->setup.corpus;
    const TxFrames start = corpus->grains[grain].span.start;
    const double offset = (double)draw->settings->offset * tx_random_between(draw->random, -1, 1);
    return fit(draw->settings, tx_corpus_file_at(corpus, start)->span, start + llrint(offset));
}

static void offer(Draw *draw, TxFrames start, size_t grain, float cost)
{
    const TxWalk *walk = draw->walk;
    if (walk->aim.active) {
        const TxFrames room = tx_steering_room(walk->setup.steering, start);
        if (room == 0)
            return;
        const TxSpan span = {start, start + TX_MIN(draw->settings->length, room)};
        cost += tx_steering_cost(walk->setup.steering, span) +
                RECENCY_COST * (walk->aim.strength * tx_play_history_recency(walk->history, span) +
                                1 - (float)tx_span_length(span) / (float)draw->settings->length);
    }
    cost += tx_random_gumbel(draw->random);
    if (draw->start < 0 || cost < draw->cost) {
        draw->start = start;
        draw->grain = grain;
        draw->cost = cost;
    }
}

static void offer_position(Draw *draw, TxFrames start, float cost)
{
    offer(draw, start, tx_corpus_grain_at(draw->walk->setup.corpus, start), cost);
}

static void offer_proposals(Draw *draw, bool by_timbre)
{
    const TxWalk *walk = draw->walk;
    TxFrames starts[PROPOSED];
    const size_t count = tx_steering_propose(walk->setup.steering, draw->random,
                                             draw->settings->length, starts, PROPOSED);
    for (size_t i = 0; i < count; i++) {
        float cost = 0;
        if (by_timbre) {
            const float jump = tx_timbre_index_distance(
                walk->timbre_index, tx_timbre_index_place(walk->timbre_index, walk->exit),
                tx_timbre_index_place(walk->timbre_index, starts[i]));
            cost = (1 - walk->aim.strength) * (LEAVING_COST + fminf(jump, MAX_JUMP_COST));
        }
        offer_position(draw, starts[i], cost);
    }
}

TxStep tx_paper_step(const TxWalk *walk, const TxNeighbours *neighbours,
                     const TxGranularSettings *settings, TxRequest *request, size_t *grain)
{
    const TxCorpus *corpus = walk->setup.corpus;
    Draw draw = {walk, settings, &request->random, .start = -1};
    const bool by_timbre = neighbours && walk->exit >= 0;
    if (request->seek >= 0) {
        offer_position(&draw, request->seek, 0);
    } else if (by_timbre) {
        size_t grains[TX_MAX_NEIGHBOURS];
        const size_t count = tx_neighbours_find(neighbours, settings, request->previous, grains);
        for (size_t i = 0; i < count; i++)
            offer(&draw, near_grain(&draw, grains[i]), grains[i], 0);
    } else if (neighbours) {
        const size_t first = tx_random_below(draw.random, corpus->grain_count);
        offer(&draw, near_grain(&draw, first), first, 0);
    } else {
        for (int i = 0; i < (walk->aim.active ? RANDOM_DRAWS : 1); i++)
            offer_position(&draw, anywhere(&draw), 0);
    }
    if (request->seek < 0 && walk->aim.active)
        offer_proposals(&draw, by_timbre);
    if (draw.start < 0)
        draw.start = anywhere(&draw);
    *grain = draw.grain;
    return (TxStep){.span = {draw.start, draw.start + settings->length},
                    .fade_out = settings->fade,
                    .join = TX_JOIN_SLID};
}

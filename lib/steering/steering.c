/* Judges and proposes grains by what tx_steering_aim() has worked out. */
#include "steering/steering.h"

#include "steering/steering_internal.h"

/* For a start so near the end of what is allowed that no grain fits. */
static const float CRAMPED_COST = 1e6F;
static const double FADE_MARGIN_S = 0.1;

/* Each proposal is the best of a few draws: enough to meet several settings at once, and too few
 * for the same place to win again and again. */
enum { DRAWS_A_TARGET = 2, DRAWS_FOR_GUIDE = 6, DRAWS_FOR_ANTICIPATION = 4, MOST_DRAWS = 16 };

static const TxDemand *demand_of(const TxSteering *steering)
{
    return steering && steering->demand && steering->demand->active ? steering->demand : NULL;
}

TxFrames tx_steering_room(const TxSteering *steering, TxFrames start)
{
    const TxDemand *demand = demand_of(steering);
    return demand && demand->confined ? tx_spans_room(&demand->allowed, start) : TX_NEVER;
}

float tx_steering_miss(const TxSteering *steering, TxSpan span)
{
    const TxDemand *demand = demand_of(steering);
    return demand ? tx_target_cost(&demand->target, span) + tx_target_cost(&demand->guide, span)
                  : 0;
}

float tx_steering_cost(const TxSteering *steering, TxSpan span)
{
    const TxDemand *demand = demand_of(steering);
    if (!demand)
        return 0;
    const bool cramped = tx_steering_room(steering, span.start) < steering->constraints.shortest;
    return tx_steering_miss(steering, span) + tx_anticipation_cost(&demand->anticipation, span) +
           (cramped ? CRAMPED_COST : 0);
}

/* The allowed stretch of one file in which `position` lies; empty if there is none. */
static TxSpan stretch_around(const TxSteering *steering, TxFrames position)
{
    const TxSpan file = tx_corpus_file_at(steering->corpus, position)->span;
    const TxDemand *demand = steering->demand;
    if (!demand->confined)
        return file;
    if (tx_spans_room(&demand->allowed, position) == 0)
        return (TxSpan){0, 0};
    const TxSpan allowed = demand->allowed.items[tx_spans_next(&demand->allowed, position)];
    return (TxSpan){TX_MAX(allowed.start, file.start), TX_MIN(allowed.end, file.end)};
}

/* The nearest start from which the grain and its fade fit the stretch, as far as they can. */
static TxFrames fit(const TxSteering *steering, TxSpan stretch, TxFrames start, TxFrames length)
{
    const TxFrames fade = TX_MIN(length / 2, tx_frames(FADE_MARGIN_S, steering->corpus->rate_hz));
    return TX_MAX(TX_MIN(start, stretch.end - length - fade), stretch.start);
}

static TxFrames draw_anywhere(const TxSteering *steering, TxRandom *random, TxFrames length)
{
    enum { TRIES = 8 };
    const TxDemand *demand = steering->demand;
    TxSpan stretch = {0, 0};
    /* A region may reach a few frames into the next file. */
    for (int i = 0;
         i == 0 || (i < TRIES && tx_span_length(stretch) < steering->constraints.shortest); i++) {
        const double share = tx_random_unit(random);
        stretch = stretch_around(
            steering, demand->confined ? tx_spans_place(&demand->allowed, share)
                                       : (TxFrames)(share * (double)steering->corpus->frames));
    }
    const TxFrames last = fit(steering, stretch, stretch.end, length);
    return stretch.start + (TxFrames)tx_random_below(random, (size_t)(last - stretch.start + 1));
}

static TxFrames draw(const TxSteering *steering, TxRandom *random, TxFrames length)
{
    const TxDemand *demand = steering->demand;
    const bool by_guide = demand->guide.term_count > 0 &&
                          (demand->target.term_count == 0 || tx_random_unit(random) < 0.5);
    const TxTargetCost *cost = by_guide ? &demand->guide : &demand->target;
    if (cost->term_count == 0)
        return draw_anywhere(steering, random, length);
    const TxFrames start = tx_target_draw(cost, random, length);
    const TxSpan stretch = stretch_around(steering, start + length / 2);
    if (tx_span_length(stretch) < TX_MAX(steering->constraints.shortest, 1))
        return draw_anywhere(steering, random, length);
    return fit(steering, stretch, start, length);
}

size_t tx_steering_propose(const TxSteering *steering, TxRandom *random, TxFrames length,
                           TxFrames *starts, size_t room)
{
    const TxDemand *demand = demand_of(steering);
    if (!demand)
        return 0;
    const TxAnticipation *anticipation = &demand->anticipation;
    const bool anticipating =
        anticipation->corpus && anticipation->remaining - length < anticipation->horizon;
    const size_t wanted_draws = DRAWS_A_TARGET * demand->target.term_count +
                                (demand->guide.term_count > 0) * (DRAWS_FOR_GUIDE - 1) +
                                demand->guide.term_count + anticipating * DRAWS_FOR_ANTICIPATION;
    if (wanted_draws == 0 && !demand->confined)
        return 0;
    const size_t draws = TX_CLAMP(wanted_draws, 1, MOST_DRAWS);
    for (size_t i = 0; i < room; i++) {
        float least = INFINITY;
        for (size_t n = 0; n < draws; n++) {
            const TxFrames start = draw(steering, random, length);
            const float cost = tx_steering_cost(steering, (TxSpan){start, start + length}) +
                               tx_random_gumbel(random);
            if (cost < least) {
                least = cost;
                starts[i] = start;
            }
        }
    }
    return room;
}

void tx_steering_finish(const TxSteering *steering, TxChoice *choice)
{
    const TxDemand *demand = demand_of(steering);
    if (demand)
        choice->targets = demand->targets;
    if (demand && demand->guided)
        tx_guide_follower_shape(&steering->follower, demand->frame, demand->pace, choice);
}

/* The weights were set by trial, on recordings of all five classes and on excerpts of them. */
#include "engines/granular/costs.h"

#include <stdlib.h>
#include <string.h>

/* Beyond this distance one jump is about as bad as another, so its cost grows more slowly. */
static const float FAR = 8;
static const float SIDE_SHARE = 0.4F; /* of the distance; the rest is for the middle of the fade */
static const float LEAP_WEIGHT = 0.8F;
static const float BEAT_COST = 3; /* of a beat that is lost */
static const float SEAM_COST = 0.5F;
static const float ONSET_COST = 0.5F;  /* of a fade that an onset would cut to nothing */
static const float SHORTFALL_COST = 2; /* of a grain that its file would cut to nothing */
static const float LEAST_JUMP_S = 0.4F;

static const float RECENCY_COST = 24;
static const float MAX_RECENCY = 1.2F; /* a small region must repeat, many times over */
static const float LEAD_COST = 2;

/* Going straight on costs more than a good join, and ever more once the stretch is long enough to
 * be known again. */
static const float STAY_COST = 0.6F;
static const float RESTLESS_STAY_COST = 5;
static const float FAMILIAR_S = 4.2F;
static const float FAMILIAR_COST = 8; /* for each second more */

/* A walk that is caught in one part of the corpus, as in one of several unlike files, pays for a
 * jump less and less as its overuse grows from the first of these to the second. */
static const float CAUGHT = 0.7F;
static const float DESPERATE = 1.3F;

/* At full strength, steering takes away this share of all costs; and since it narrows the
 * choice, this share of what is left of recency's. */
static const float MOST_YIELDED = 0.95F;
static const float RECENCY_YIELDED = 0.75F;

/* Between unlike files a jump can cost more than any target could repay. So where the walk misses
 * by more than this, no jump costs more than the logarithm of the miss, which is also less than
 * what a compromise within the same file would still miss by. */
static const float OFF_TARGET = 1;

static float worst_jump_to_target(const TxWalk *walk, TxFrames length, float freedom)
{
    if (!walk->aim.active || walk->exit < 0)
        return INFINITY;
    const TxFrames start = TX_MAX(
        walk->exit - length, tx_corpus_file_at(walk->setup.corpus, walk->exit - 1)->span.start);
    const float miss = tx_steering_miss(walk->setup.steering, (TxSpan){start, start + length});
    return miss > OFF_TARGET ? TX_FLOW_TEMPERATURE * logf(1 + miss) / freedom : INFINITY;
}

TxCosts tx_costs_for(const TxWalk *walk, const TxGranularSettings *settings,
                     const TxRequest *request)
{
    const TxCorpus *corpus = walk->setup.corpus;
    const double beat_s = tx_corpus_file_at(corpus, walk->exit)->analysis->beat_s;
    const TxFrames mean_body = corpus->body_frames / (TxFrames)corpus->file_count;
    const float caught = (tx_play_history_overuse(walk->history) - CAUGHT) / (DESPERATE - CAUGHT);
    const float pressure =
        TX_CLAMP(caught, 0, 1) * TX_MIN(settings->evenness, 1) * (1 - walk->aim.strength);
    const float freedom = 1 - MOST_YIELDED * walk->aim.strength;
    return (TxCosts){
        .walk = walk,
        .settings = settings,
        .half_fade = TX_MIN(request->fade_in, settings->fade) / 2,
        .least_jump = TX_MIN(tx_frames(LEAST_JUMP_S, corpus->rate_hz), settings->length / 2),
        .half_beat = tx_frames(beat_s / 2, corpus->rate_hz),
        .full_length = TX_MIN(settings->length, mean_body / 3),
        .worst_jump = fminf(pressure > 0 ? 1 / (pressure * pressure) : INFINITY,
                            worst_jump_to_target(walk, settings->length, freedom)),
        .freedom = freedom,
    };
}

/* Two slopes may cross at one timbre, so the sides of the join count too: if either agrees, the
 * join is like a moment that the recording has. And however it comes about, a change from one side
 * to the other that the recording seldom makes will be heard. */
float tx_jump_distance(const TxCosts *costs, TxFrames start)
{
    enum { BEFORE, MIDDLE, AFTER, SIDES };
    const TxTimbreIndex *timbre_index = costs->walk->timbre_index;
    if (costs->walk->exit < 0)
        return 0;
    size_t leaving[SIDES];
    size_t entering[SIDES];
    float distances[SIDES];
    for (int side = 0; side < SIDES; side++) {
        const TxFrames offset =
            costs->half_fade + (side - MIDDLE) * TX_DRIFT_PLACES / 2 * timbre_index->step;
        leaving[side] = tx_timbre_index_place(timbre_index, costs->walk->exit + offset);
        entering[side] = tx_timbre_index_place(timbre_index, start + offset);
        distances[side] = tx_timbre_index_distance(timbre_index, leaving[side], entering[side]);
    }
    const float excess = tx_timbre_index_distance(timbre_index, leaving[BEFORE], entering[AFTER]) -
                         timbre_index->leap;
    return (1 - SIDE_SHARE) * distances[MIDDLE] +
           SIDE_SHARE * TX_MIN(distances[BEFORE], distances[AFTER]) +
           LEAP_WEIGHT * TX_MAX(excess, 0);
}

TX_INLINE float distance_cost(const TxCosts *costs, float distance)
{
    const float cost = distance <= FAR ? distance : 2 * sqrtf(FAR * distance) - FAR;
    /* Even a desperate walk takes the smaller of two jumps. */
    return costs->settings->smoothness *
           TX_MIN(cost, costs->worst_jump + distance / (distance + FAR));
}

/* Under steering a loud event has no more claim than anything else. */
TX_INLINE float use_cost(const TxCosts *costs, float recency, float lead)
{
    const float strength = costs->walk->aim.strength;
    const float claim = strength > 0 ? (1 - strength) * TX_CLAMP(lead, -1, 1) : lead;
    return RECENCY_COST * TX_MIN(recency * (1 - RECENCY_YIELDED * strength), MAX_RECENCY) +
           costs->settings->evenness * LEAD_COST * claim;
}

/* The harm of a fade from `position`, on this side of the join. */
static float cut_cost(const TxTimbreIndex *timbre_index, TxFrames position, TxFrames half_fade)
{
    const TxFrames calm = timbre_index->places[tx_timbre_index_place(timbre_index, position)].calm *
                          timbre_index->step;
    const float lost = calm < 2 * half_fade ? 1 - (float)calm / (float)(2 * half_fade) : 0;
    const uint8_t seam =
        timbre_index->places[tx_timbre_index_place(timbre_index, position + half_fade)].seam;
    return ONSET_COST * lost + SEAM_COST * (float)seam / TX_SEAM_STEPS;
}

/* To land within `radius` of the exit is as bad as any repeat. */
static float entry_cost(const TxCosts *costs, TxFrames start, TxFrames radius)
{
    const TxWalk *walk = costs->walk;
    const bool too_near = walk->exit >= 0 && llabs(start - walk->exit) < radius;
    return cut_cost(walk->timbre_index, start, costs->half_fade) + (too_near ? RECENCY_COST : 0);
}

static float shortfall_cost(const TxCosts *costs, TxFrames length)
{
    return length < costs->full_length
               ? SHORTFALL_COST * (1 - (float)length / (float)costs->full_length)
               : 0;
}

static float steering_cost(const TxWalk *walk, TxSpan span)
{
    return walk->aim.active ? TX_FLOW_TEMPERATURE * tx_steering_cost(walk->setup.steering, span)
                            : 0;
}

float tx_cost_of_jumping(const TxCosts *costs, TxBeatMatch entry)
{
    return costs->freedom *
           (distance_cost(costs, tx_jump_distance(costs, entry.entry)) +
            entry_cost(costs, entry.entry, costs->least_jump) + BEAT_COST * entry.mismatch);
}

/* Any jump would pay for leaving from here, so staying saves that. */
float tx_cost_of_staying(const TxCosts *costs)
{
    const TxWalk *walk = costs->walk;
    return costs->freedom * ((costs->settings->restless ? RESTLESS_STAY_COST : STAY_COST) -
                             cut_cost(walk->timbre_index, walk->exit, costs->half_fade));
}

float tx_cost_of_hearing(const TxCosts *costs, TxSpan span)
{
    const TxPlayHistory *history = costs->walk->history;
    const float use = use_cost(costs, tx_play_history_recency(history, span),
                               tx_play_history_lead(history, span));
    return costs->freedom * (use + tx_walk_company_cost(costs->walk, span)) +
           steering_cost(costs->walk, span);
}

float tx_cost_of_ending(const TxCosts *costs, TxSpan span, TxFrames fade, TxFrames run)
{
    const TxTimbreIndex *timbre_index = costs->walk->timbre_index;
    const float run_s =
        run ? (float)(run + tx_span_length(span)) / (float)timbre_index->corpus->rate_hz : 0;
    const TxFrames allowed = llrintf((float)tx_span_length(span) / (1 - costs->settings->spread));
    return costs->freedom *
           (cut_cost(timbre_index, span.end, fade / 2) + shortfall_cost(costs, allowed) +
            FAMILIAR_COST * TX_MAX(run_s - FAMILIAR_S, 0));
}

bool tx_beat_misses_target(const TxCosts *costs, TxFrames start, TxFrames entry)
{
    const TxFrames length = costs->settings->length;
    return steering_cost(costs->walk, (TxSpan){entry, entry + length}) >
           steering_cost(costs->walk, (TxSpan){start, start + length}) + costs->freedom * BEAT_COST;
}

typedef struct {
    float distances[TX_MAX_ESTIMATED];
    float recencies[TX_MAX_ESTIMATED];
    float leads[TX_MAX_ESTIMATED];
} Estimates;

TX_KERNEL(add_up, (const TxCosts *costs, const Estimates *batch, size_t count, float *estimates),
          (costs, batch, count, estimates))
{
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        estimates[i] = costs->freedom * (distance_cost(costs, batch->distances[i]) +
                                         use_cost(costs, batch->recencies[i], batch->leads[i]));
}

void tx_costs_estimate(const TxCosts *costs, const uint32_t *places, size_t count, float *estimates)
{
    const TxWalk *walk = costs->walk;
    const TxTimbreIndex *timbre_index = walk->timbre_index;
    Estimates batch;
    if (walk->exit >= 0)
        tx_timbre_index_distances(
            timbre_index, tx_timbre_index_place(timbre_index, walk->exit + costs->half_fade),
            places, count, batch.distances);
    else
        memset(batch.distances, 0, sizeof batch.distances);
    uint8_t lengths[TX_MAX_ESTIMATED] = {0};
    const uint8_t length =
        (uint8_t)TX_MIN(costs->settings->length / timbre_index->step + 1, UINT8_MAX);
    for (size_t i = 0; i < count; i++)
        lengths[i] = TX_MIN(timbre_index->places[places[i]].room, length);
    tx_play_history_estimate(walk->history, places, lengths, count, batch.recencies, batch.leads);
    add_up[timbre_index->path](costs, &batch, count, estimates);
}

float tx_cost_beyond_estimate(const TxCosts *costs, TxSpan span)
{
    /* The beat would move an entry within half a beat of the exit onto it. */
    const float own = entry_cost(costs, span.start, costs->least_jump + costs->half_beat) +
                      shortfall_cost(costs, tx_span_length(span)) +
                      tx_walk_company_cost(costs->walk, span);
    return costs->freedom * own + steering_cost(costs->walk, span);
}

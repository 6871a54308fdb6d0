#include "blocks/replay.h"

#include "dsp/vector.h"

enum { TRIES = 16 };
/* A step in level of this much at a join is as bad as repeating what has only just been heard. */
static const double BAD_STEP_DB = 40;
static const double LEVEL_S = 0.05;

/* Just after `frame`, or as near to it as the sound allows. */
static double level_db(const TxBuffer *sound, TxFrames frame)
{
    const TxFrames count = tx_frames(LEVEL_S, sound->rate_hz);
    const float *samples = sound->samples + TX_MIN(frame, sound->frames - count);
    return tx_power_to_db(tx_dot(samples, samples, count) / (double)count);
}

/* 1 for all of what the latest choice played, and less for what was played longer ago. */
static double repeat_cost(const TxBlockPool *pool, const TxBuffer *sound, TxSpan span)
{
    double sum = 0;
    for (uint64_t age = 1; age <= TX_MIN(pool->standing, TX_MAX_PLANNED); age++) {
        const TxPlayedSpan *played = tx_block_pool_played(pool, pool->standing - age);
        if (played->sound == sound)
            sum += (double)tx_span_overlap(played->span, span) / sqrt((double)age);
    }
    return sum / (double)tx_span_length(span);
}

/* A crossfade between two near places of one sound would be a comb filter. */
static double join_cost(const TxChoice *previous, const TxBuffer *sound, TxFrames start,
                        TxFrames join)
{
    const TxFrames end = previous->offset + previous->length;
    if (sound == previous->buffer && start > end - join && start < end + join)
        return INFINITY;
    return fabs(level_db(sound, start) - level_db(previous->buffer, end)) / BAD_STEP_DB;
}

static const TxBlock *random_block(const TxBlockPool *pool, const TxReplayRule *rule,
                                   TxRandom *random)
{
    const TxBlock *chosen = NULL;
    for (size_t i = 0, fitting = 0; i < pool->blocks.count; i++) {
        const TxBlock *block = pool->blocks.items[i];
        if (block->sound && (!rule->fits || rule->fits(block, rule->context)) &&
            tx_random_below(random, ++fitting) == 0)
            chosen = block;
    }
    return chosen;
}

const TxBlock *tx_replay_choose(const TxBlockPool *pool, const TxReplayRule *rule,
                                TxRequest *request, TxChoice *choice)
{
    TxRandom *random = &request->random;
    const TxBlock *best = NULL;
    double least_cost = INFINITY;
    for (int i = 0; i < TRIES; i++) {
        const TxBlock *block = random_block(pool, rule, random);
        if (!block && !request->previous)
            break;
        TxBuffer *sound = block ? block->sound : request->previous->buffer;
        const TxFrames join = tx_frames(rule->join_s, sound->rate_hz);
        const TxFrames margin = tx_frames(rule->margin_s, sound->rate_hz);
        const TxFrames room = sound->frames - join - 2 * margin;
        const double wanted_s = tx_random_between(random, rule->shortest_s, rule->longest_s);
        const TxFrames length = TX_MIN(tx_frames(wanted_s, sound->rate_hz), room / 2);
        const TxFrames start = margin + (TxFrames)tx_random_below(random, room - length + 1);
        const double cost =
            repeat_cost(pool, sound, (TxSpan){start, start + length}) +
            (request->previous ? join_cost(request->previous, sound, start, join) : 0);
        if (i == 0 || cost < least_cost) {
            least_cost = cost;
            best = block;
            choice->buffer = sound;
            choice->offset = start;
            choice->length = length;
        }
    }
    return best;
}

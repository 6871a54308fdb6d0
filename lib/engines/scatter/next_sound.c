#include "engines/scatter/next_sound.h"

#include "analysis/separation/one_offs.h"

enum { SURVEYED = 192, PROPOSED = 16, ENTRY_STEPS = 24, SIBLING_TRIES = 24 };

/* A sound that costs 1 more is e times less likely. */
static const float UNLIKE_COST = 4;    /* of a profile that has nothing in common */
static const float LENGTH_COST = 0.8F; /* of a length, or a gap, that differs by a factor of e */
static const float SEQUEL_COST = 2;  /* of the very sound that followed closely in the recording */
static const float EARLY_COST = 7;   /* of coming a whole round before its turn */
static const float RECENT_COST = 6;  /* of coming again at once; nothing after half a round */
static const float SAME_COST = 1e5F; /* only if nothing else is allowed */
static const float ENTERING_WEIGHT = 4;

static const double CLOSE_S = 1.5;
static const double JUDGED_S = 1; /* so much of a sound is held against a target */
/* A sound that misses a target by this much more than the corpus need is mostly left out. */
static const float MISS_TOLERATED = 3;

static bool is_rationed(const TxDraw *draw, const TxSound *sound)
{
    return sound->event && sound->event->one_off && sound->played_at >= draw->rationed_since;
}

/* The first allowed stretch of a sound; empty if that is a mere scrap. */
static TxSpan allowed_part(const TxDraw *draw, TxSpan span)
{
    const TxFrames length = tx_span_length(span);
    for (TxFrames step = 0; step < ENTRY_STEPS; step++) {
        const TxFrames start =
            span.start + length * step * step / ((TxFrames)ENTRY_STEPS * ENTRY_STEPS);
        const TxFrames room = tx_steering_room(draw->steering, start);
        const TxFrames kept = TX_MIN(room, span.end - start);
        if (room == 0)
            continue;
        const bool holds_region = step > 0 && kept == room;
        if (2 * kept >= length || kept >= tx_frames(JUDGED_S, draw->rate_hz) || holds_region)
            return (TxSpan){start, start + kept};
    }
    return (TxSpan){0, 0};
}

static float log_ratio(TxFrames a, TxFrames b, TxFrames slack)
{
    return fabsf(logf((float)(a + slack) / (float)(b + slack)));
}

static float sequence_cost(const TxDraw *draw, size_t index)
{
    const TxSound *sounds = draw->sounds->items;
    const size_t sequel = (draw->slot + 1) % draw->sounds->count;
    const TxSound *wanted = &sounds[sequel];
    const TxSound *sound = &sounds[index];
    if (!sound->event)
        return 0;
    if (index == sequel)
        return draw->slot == draw->last &&
                       sounds[draw->last].gap < tx_frames(CLOSE_S, draw->rate_hz)
                   ? SEQUEL_COST
                   : 0;
    const TxFrames slack = draw->rate_hz / 20;
    return UNLIKE_COST * (1 - tx_profile_likeness(sound->event->profile, wanted->event->profile)) +
           LENGTH_COST *
               (log_ratio(tx_span_length(sound->span), tx_span_length(wanted->span), slack) +
                log_ratio(sound->gap, wanted->gap, slack));
}

static float use_cost(const TxDraw *draw, const TxSound *sound)
{
    const float round = (float)draw->sounds->count;
    const float age = (float)(draw->turn - sound->last_turn) / round;
    return EARLY_COST * fmaxf((float)(sound->due - draw->turn) / round, -1) +
           RECENT_COST * fmaxf(1 - 2 * age, 0);
}

static float target_cost(const TxDraw *draw, TxSpan span)
{
    const TxFrames judged = TX_MIN(tx_span_length(span), tx_frames(JUDGED_S, draw->rate_hz));
    return tx_steering_cost(draw->steering, (TxSpan){span.start, span.start + judged});
}

/* Within a constraint, the silence after a sound lasts no longer than the region does. */
static TxNextSound next_of(const TxDraw *draw, size_t index, TxSpan span)
{
    const TxSound *sound = &draw->sounds->items[index];
    const TxFrames gap = TX_MAX(sound->span.start + sound->gap - span.start, 0);
    return (TxNextSound){index, span, TX_MIN(gap, tx_steering_room(draw->steering, span.start)),
                         is_rationed(draw, sound)};
}

static void consider(const TxDraw *draw, size_t index, TxRandom *random, TxNextSound *best,
                     float *least)
{
    const TxSound *sound = &draw->sounds->items[index];
    const TxSpan span = allowed_part(draw, sound->span);
    if (tx_span_length(span) == 0 || (draw->skips_rationed && is_rationed(draw, sound)))
        return;
    float cost = (1 - draw->aim.strength) * (sequence_cost(draw, index) + use_cost(draw, sound)) +
                 target_cost(draw, span) + tx_random_gumbel(random);
    cost += index == draw->last                         ? SAME_COST
            : draw->only_prominent && !sound->prominent ? SAME_COST / 2
                                                        : 0;
    if (draw->entering && sound->event)
        cost -= ENTERING_WEIGHT * logf(sound->event->weight);
    if (cost < *least) {
        *least = cost;
        *best = next_of(draw, index, span);
    }
}

/* A target on the quiet parts of a recording wants few events, and one on its loud parts many. */
static void heed_target(const TxDraw *draw, const TxFrames *proposals, size_t count,
                        TxRandom *random, TxNextSound *next)
{
    const TxFrames judged = tx_frames(JUDGED_S, draw->rate_hz);
    float least = INFINITY;
    for (size_t i = 0; i < count; i++)
        least = fminf(least, target_cost(draw, (TxSpan){proposals[i], proposals[i] + judged}));
    const float cost = target_cost(draw, next->span);
    if (count == 0 || cost == 0)
        return;
    next->silent |= cost - least - MISS_TOLERATED > -logf((float)tx_random_unit(random));
    const TxFrames busy = TX_MIN(next->gap, TX_MAX(tx_span_length(next->span), judged / 4));
    next->gap += llroundf(draw->aim.strength *
                          (float)((next->silent ? TX_MIN(busy, judged) : busy) - next->gap));
}

TxNextSound tx_next_sound(const TxDraw *draw, TxRandom *random)
{
    const size_t count = draw->sounds->count;
    TxNextSound best = {.index = SIZE_MAX};
    float least = INFINITY;
    const size_t surveyed = TX_MIN(count, SURVEYED);
    const size_t first = tx_random_below(random, count);
    for (size_t n = 0; n < surveyed; n++)
        consider(draw, (first + n * count / surveyed) % count, random, &best, &least);
    TxFrames proposals[PROPOSED];
    const size_t proposed = tx_steering_propose(
        draw->steering, random, tx_frames(JUDGED_S, draw->rate_hz), proposals, PROPOSED);
    for (size_t n = 0; n < proposed && surveyed < count; n++)
        consider(draw, tx_sound_at(draw->sounds, proposals[n]), random, &best, &least);
    for (size_t index = 0; index < count && surveyed < count && draw->only_prominent; index++)
        if (draw->sounds->items[index].prominent && draw->sounds->items[index].event)
            consider(draw, index, random, &best, &least);
    if (best.index != SIZE_MAX && !draw->skips_rationed)
        heed_target(draw, proposals, proposed, random, &best);
    return best;
}

TxNextSound tx_sound_from(const TxDraw *draw, TxFrames position)
{
    const size_t index = tx_sound_at(draw->sounds, position);
    TxSpan span = draw->sounds->items[index].span;
    span = allowed_part(
        draw, (TxSpan){position < span.end ? TX_MAX(span.start, position) : span.start, span.end});
    TxNextSound next = next_of(draw, index, span);
    next.silent = tx_span_length(span) == 0;
    return next;
}

size_t tx_sibling_of(const TxDraw *draw, size_t index, TxRandom *random)
{
    const TxEvent *event = draw->sounds->items[index].event;
    for (int n = 0; event && !event->one_off && !draw->aim.active && n < SIBLING_TRIES; n++) {
        const size_t other = tx_random_below(random, draw->sounds->count);
        const TxEvent *sibling = draw->sounds->items[other].event;
        if (other != index && !sibling->one_off && sibling->kind == event->kind &&
            tx_events_are_siblings(event, sibling))
            return other;
    }
    return SIZE_MAX;
}

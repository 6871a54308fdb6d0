#include "engines/loop/loop_points.h"

#include "concat/beat_match.h"
#include "concat/onset_guard.h"

#include <stdlib.h>

enum { TRIALS = 48 }; /* at either end */

/* Each end is looked for within this share of the bounds. */
static const double SEARCHED_SHARE = 0.25;
static const double MAX_SEARCHED_S = 10;
/* To leave out all that was searched at one end is as bad as a jump of the common drift. */
static const float LOSS_COST = 1;
static const float ONSET_COST = 1;

typedef struct {
    size_t count;
    TxFrames positions[TRIALS];
    uint32_t middles[TRIALS]; /* the places in the middle of the fades */
    float costs[TRIALS];
} Trials;

/* From `edge` inwards, over `reach` frames; backwards if that is negative. */
static void list_trials(const TxTimbreIndex *timbre_index, TxFrames edge, TxFrames reach,
                        TxFrames fade, Trials *trials)
{
    trials->count = (size_t)TX_CLAMP(llabs(reach) / timbre_index->step, 1, TRIALS);
    for (size_t i = 0; i < trials->count; i++) {
        const TxFrames position = edge + reach * (TxFrames)i / (TxFrames)trials->count;
        const size_t middle = tx_timbre_index_place(timbre_index, position + fade / 2);
        const bool calm = timbre_index->places[tx_timbre_index_place(timbre_index, position)].calm *
                              timbre_index->step >
                          fade;
        trials->positions[i] = position;
        trials->middles[i] = (uint32_t)middle;
        trials->costs[i] = (float)timbre_index->places[middle].seam / TX_SEAM_STEPS +
                           (calm ? 0 : ONSET_COST) + LOSS_COST * (float)i / (float)trials->count;
    }
}

static TxSpan best_pair(const TxTimbreIndex *timbre_index, const Trials *starts, const Trials *ends)
{
    TxSpan best = {starts->positions[0], ends->positions[0]};
    float least = INFINITY;
    for (size_t end = 0; end < ends->count; end++) {
        float distances[TRIALS];
        tx_timbre_index_distances(timbre_index, ends->middles[end], starts->middles, starts->count,
                                  distances);
        for (size_t start = 0; start < starts->count; start++) {
            const float cost = distances[start] + starts->costs[start] + ends->costs[end];
            if (cost < least) {
                least = cost;
                best = (TxSpan){starts->positions[start], ends->positions[end]};
            }
        }
    }
    return best;
}

TxStep tx_loop_points(const TxTimbreIndex *timbre_index, TxSpan bounds, TxFrames fade,
                      bool fixed_start, bool fixed_end)
{
    const int rate_hz = timbre_index->corpus->rate_hz;
    fade = TX_MIN(fade, tx_span_length(bounds) / 4);
    const TxSpan outer = {bounds.start, bounds.end - fade};
    const TxFrames reach =
        llrint(fmin(SEARCHED_SHARE * (double)tx_span_length(outer), MAX_SEARCHED_S * rate_hz));
    Trials starts = {0};
    Trials ends = {0};
    list_trials(timbre_index, outer.start, fixed_start ? 0 : reach, fade, &starts);
    list_trials(timbre_index, outer.end, fixed_end ? 0 : -reach, fade, &ends);
    TxStep loop = {.span = best_pair(timbre_index, &starts, &ends), .fade_out = fade};

    /* One end stays, clear of attacks, and the other moves to the same place in the beat. */
    const TxFrames middle = (outer.start + outer.end) / 2;
    if (fixed_start && fixed_end) {
        loop.join = TX_JOIN_PINNED;
    } else if (fixed_end) {
        const TxBeatMatch match = tx_beat_match(timbre_index, loop.span.end, loop.span.start,
                                                (TxSpan){outer.start, middle + 1});
        loop.span.start = match.entry;
        loop.join = match.join;
    } else {
        if (!fixed_start)
            loop.span.start = tx_before_attack(timbre_index, loop.span.start, outer.start);
        const TxBeatMatch match =
            tx_beat_match(timbre_index, loop.span.start, loop.span.end,
                          (TxSpan){TX_MIN(middle + 1, outer.end), outer.end + 1});
        loop.span.end = match.entry;
        loop.join = match.join;
    }
    return loop;
}

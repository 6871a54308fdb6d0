/* An entry should come after a bar like the one just heard, and go on both as the exit would have
 * and as that bar did. Together these make one pattern, two bars long, which is correlated with the
 * envelope around the entry: coarsely over a whole beat, and then hop by hop. */
#include "concat/beat_match.h"

#include "concat/beat_envelope.h"
#include "concat/onset_guard.h"
#include "dsp/peak.h"

#include <string.h>

enum {
    GROUPS = TX_ENVELOPE_GROUPS,
    VECTOR_HOPS = 4,
    MAX_HOPS = 3 * TX_MAX_BAR_HOPS + 2 * VECTOR_HOPS, /* the pattern at every shift */
    COARSE_SHIFTS = 48,
    ECHO_WEIGHT = 2, /* of the bar just heard, against the one that would have followed */
};

/* Onsets this near to the same time after the exit and the entry are the same beat. */
static const double SAME_ONSET_S = 0.02;

typedef struct {
    const TxCorpusFile *file;
    const TxBeatEnvelope *envelope;
    long hop;
} Point;

/* Levels are zero where there is no sound to go by, and for a vector beyond `count`. */
typedef struct {
    long count;
    int16_t levels[MAX_HOPS * GROUPS];
} Strip;

static long hop_in(const TxTimbreIndex *timbre_index, const TxCorpusFile *file, TxFrames position)
{
    return lrint(tx_seconds(position - file->span.start, timbre_index->corpus->rate_hz) *
                 TX_HOPS_PER_SECOND);
}

static Point point_at(const TxTimbreIndex *timbre_index, TxFrames position)
{
    const TxCorpusFile *file = tx_corpus_file_at(timbre_index->corpus, position);
    return (Point){file, &timbre_index->beat_envelopes[file - timbre_index->corpus->files],
                   hop_in(timbre_index, file, position)};
}

static void clear(Strip *strip, long count)
{
    strip->count = count;
    memset(strip->levels, 0, (size_t)(count + VECTOR_HOPS) * GROUPS * sizeof *strip->levels);
}

/* Copies the hops from `first` up to `end`, as far as the envelope has them, to hop `at`. */
static void copy(Strip *strip, long at, const TxBeatEnvelope *envelope, long first, long end)
{
    const int8_t *from = envelope->hops[0];
    const long shift = (at - first) * GROUPS;
    const long last = TX_MIN(end, envelope->count) * GROUPS;
#pragma omp simd
    for (long i = TX_MAX(first, 0) * GROUPS; i < last; i++)
        strip->levels[i + shift] = (int16_t)from[i];
}

/* `history` is NULL to take the bar before the exit as the one heard. */
static void draw_pattern(const TxTimbreIndex *timbre_index, const TxPlayHistory *history,
                         Point exit, Strip *pattern)
{
    const long bar = exit.envelope->bar;
    clear(pattern, 2 * bar);
    copy(pattern, 0, exit.envelope, exit.hop - bar, exit.hop + bar);
    long left = bar;
    for (size_t age = 0; history && left > 0; age++) {
        const TxSpan heard = tx_play_history_heard(history, age);
        const Point start = point_at(timbre_index, heard.start);
        if (tx_span_length(heard) == 0 || !start.envelope->hops)
            break;
        const long end = hop_in(timbre_index, start.file, heard.end);
        const long count = TX_MIN(end - start.hop, left);
        left -= count;
        copy(pattern, left, start.envelope, end - count, end);
    }
#pragma omp simd
    for (long i = 0; i < bar * GROUPS; i++)
        pattern->levels[bar * GROUPS + i] += (int16_t)(ECHO_WEIGHT * pattern->levels[i]);
}

typedef int16_t TwoHops __attribute__((vector_size(16), aligned(2), may_alias));

/* Adds each two hops into one, and divides by 2^bits. `to` may be `from`. */
static void pair_up(const Strip *from, int bits, Strip *to)
{
    const TwoHops *pairs = (const TwoHops *)from->levels;
    to->count = from->count / 2;
    for (long i = 0; 2 * i < to->count; i++, pairs += 2)
        ((TwoHops *)to->levels)[i] =
            (__builtin_shufflevector(pairs[0], pairs[1], 0, 1, 2, 3, 8, 9, 10, 11) +
             __builtin_shufflevector(pairs[0], pairs[1], 4, 5, 6, 7, 12, 13, 14, 15)) >>
            bits;
    memset(to->levels + to->count * GROUPS, 0, VECTOR_HOPS * GROUPS * sizeof *to->levels);
}

/* Each hop of `coarse` is about the mean of 2^bits. */
static void coarsen(const Strip *fine, int bits, Strip *coarse)
{
    for (int pass = 1; pass <= bits; pass++)
        pair_up(pass == 1 ? fine : coarse, pass == bits ? bits : 0, coarse);
}

/* Of whole vectors only. Under `omp simd` the compiler misses its multiply-add instruction. */
TX_INLINE float dot(const int16_t *a, const int16_t *b, long hops)
{
    const size_t size = (size_t)hops / VECTOR_HOPS * VECTOR_HOPS * GROUPS;
    int sum = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < size; i++)
        sum += a[i] * b[i];
    return (float)sum;
}

TX_INLINE float energy_of(const int16_t *hop)
{
    int sum = 0;
#pragma GCC unroll 4
    for (int group = 0; group < GROUPS; group++)
        sum += hop[group] * hop[group];
    return (float)sum;
}

/* The fit of the pattern at each of `count` shifts along `levels`, whatever their depth. */
TX_KERNEL(slide, (const Strip *pattern, const int16_t *levels, long count, float *fits),
          (pattern, levels, count, fits))
{
    const long hops = pattern->count / VECTOR_HOPS * VECTOR_HOPS;
    float energy = dot(levels, levels, hops);
    for (long shift = 0; shift < count; shift++, levels += GROUPS) {
        fits[shift] = dot(pattern->levels, levels, hops) / sqrtf(TX_MAX(energy, 1));
        energy += energy_of(levels + hops * GROUPS) - energy_of(levels);
    }
}

static long best_of(const float *values, long count)
{
    long best = 0;
    for (long i = 1; i < count; i++)
        if (values[i] > values[best])
            best = i;
    return best;
}

/* In hops and a fraction. */
static double best_shift(const Strip *pattern, const Strip *around, TxVectorPath path)
{
    const long last = around->count - pattern->count;
    int bits = 1;
    while (last >> bits >= COARSE_SHIFTS)
        bits++;
    Strip coarse_pattern;
    Strip coarse_around;
    coarsen(pattern, bits, &coarse_pattern);
    coarsen(around, bits, &coarse_around);
    float fits[COARSE_SHIFTS];
    slide[path](&coarse_pattern, coarse_around.levels, (last >> bits) + 1, fits);

    const long centre = best_of(fits, (last >> bits) + 1) << bits;
    const long reach = (1L << bits) / 2 + 1;
    const long first = TX_MAX(centre - reach, 0);
    const long count = TX_MIN(centre + reach, last) - first + 1;
    slide[path](pattern, around->levels + first * GROUPS, count, fits);
    const long best = best_of(fits, count);
    const bool inside = best > 0 && best < count - 1 && tx_is_peak(fits + best);
    return (double)(first + best) + (inside ? tx_peak_between(fits + best).offset : 0);
}

TX_KERNEL(correlate, (const int16_t *a, const int16_t *b, long hops, float *correlation),
          (a, b, hops, correlation))
{
    *correlation = dot(a, b, hops) / sqrtf(dot(a, a, hops) * dot(b, b, hops) + 1);
}

/* One less the correlation, over the part of the pattern that the entry's file reaches. */
static float mismatch_at(const Strip *pattern, const int16_t *levels, Point entry,
                         TxVectorPath path)
{
    const long bar = pattern->count / 2;
    const long first = TX_CLAMP(bar - entry.hop, 0, bar);
    const long hops = bar + TX_CLAMP(entry.envelope->count - entry.hop, 0, bar) - first;
    float correlation;
    correlate[path](pattern->levels + first * GROUPS, levels + first * GROUPS, hops, &correlation);
    return 1 - correlation;
}

/* The first onset from `position` on; or, as at the end of a file, when the last would come again.
 */
static TxFrames next_beat(const TxTimbreIndex *timbre_index, const TxCorpusFile *file,
                          TxFrames position)
{
    const TxFrames beat = tx_frames(file->analysis->beat_s, timbre_index->corpus->rate_hz);
    const TxFrames onset = tx_onset_after(timbre_index, position);
    if (onset < TX_MIN(position + beat * 5 / 4, file->span.end))
        return onset;
    const TxFrames last = tx_onset_after(timbre_index, position - beat);
    return last < position ? last + beat : TX_NEVER;
}

/* Moves the entry so that the next beat comes just when it would have. */
static bool pin_to_onset(const TxTimbreIndex *timbre_index, Point from, Point to, TxFrames exit,
                         TxFrames *entry)
{
    const TxFrames slack = tx_frames(SAME_ONSET_S, timbre_index->corpus->rate_hz);
    const TxFrames due = next_beat(timbre_index, from.file, exit);
    if (due == TX_NEVER)
        return false;
    const TxFrames expected = *entry + due - exit;
    const TxFrames shift = next_beat(timbre_index, to.file, expected - slack) - expected;
    if (shift > slack)
        return false;
    *entry += shift;
    return true;
}

static TxBeatMatch find(const TxTimbreIndex *timbre_index, const TxPlayHistory *history,
                        TxFrames exit, TxFrames entry, TxSpan bounds)
{
    TxBeatMatch match = {entry, 0, TX_JOIN_FITTED};
    if (!timbre_index->beat_envelopes || exit < 0)
        return match;
    const Point from = point_at(timbre_index, exit);
    Point to = point_at(timbre_index, entry);
    if (!from.envelope->hops || !to.envelope->hops)
        return match;

    const double hop_frames = (double)timbre_index->corpus->rate_hz / TX_HOPS_PER_SECOND;
    const long beat = to.envelope->beat;
    /* The entry that lies as far from its hop as the exit does from its own. */
    const double base = (double)(to.file->span.start + exit - from.file->span.start) +
                        (double)(to.hop - from.hop) * hop_frames;
    /* An onset may yet move the entry a little. */
    const double spare = ((double)tx_span_length(bounds) - (double)beat * hop_frames) / 2;
    const double margin = TX_CLAMP(spare, 0, SAME_ONSET_S * timbre_index->corpus->rate_hz);
    const long earliest = lrint(ceil(((double)bounds.start + margin - base) / hop_frames));
    const long latest = lrint(floor(((double)bounds.end - 1 - margin - base) / hop_frames));
    const long low = TX_MAX(TX_MIN(-beat / 2, latest - beat), earliest);
    const long high = TX_MIN(low + beat, latest);
    if (high < low)
        return (TxBeatMatch){entry, 1, TX_JOIN_FITTED};

    Strip pattern;
    Strip around;
    draw_pattern(timbre_index, history, from, &pattern);
    clear(&around, pattern.count + high - low);
    const long first = to.hop + low - pattern.count / 2;
    copy(&around, 0, to.envelope, first, first + around.count);
    const double shift = best_shift(&pattern, &around, timbre_index->path);
    to.hop += low + lrint(shift);
    match.mismatch =
        mismatch_at(&pattern, around.levels + lrint(shift) * GROUPS, to, timbre_index->path);
    match.entry = llrint(base + hop_frames * ((double)low + shift));
    if (to.file->analysis->texture_class != TX_REPETITIVE_SMOOTH &&
        pin_to_onset(timbre_index, from, to, exit, &match.entry))
        match.join = TX_JOIN_IN_STEP;
    match.entry = TX_CLAMP(match.entry, bounds.start, bounds.end - 1);
    return match;
}

TxBeatMatch tx_beat_match(const TxTimbreIndex *timbre_index, TxFrames exit, TxFrames entry,
                          TxSpan bounds)
{
    return find(timbre_index, NULL, exit, entry, bounds);
}

TxBeatMatch tx_beat_follow(const TxWalk *walk, TxFrames entry, TxSpan bounds)
{
    return find(walk->timbre_index, walk->history, walk->exit, entry, bounds);
}

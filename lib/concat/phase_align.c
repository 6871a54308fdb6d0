/* The search looks at the middle of the fade, where a mismatch would be heard: first in a thinned
 * copy over the whole reach, then sample by sample around the best shift. Any two noises match a
 * little at some shift, and a fade law fitted to that would make their highs dip. So the match must
 * also hold at the ends of the fade, which the search has not seen. */
#include "concat/phase_align.h"

#include <string.h>

enum {
    COARSE_RATE_HZ = 3000,
    COARSE_WINDOW = 128, /* 43 ms: more than a cycle of the lowest hum */
    COARSE_SHIFTS = 96,
    MAX_THINNING = 128,
    USUAL_THINNING = 48000 / COARSE_RATE_HZ,
    FINE_WINDOW = 256,
    LEAST_WINDOW = 8,
    SHIFTS_AT_ONCE = 40, /* five vectors: about all the fine shifts at 48 kHz */
};

/* At the ends of the fade a tone keeps this share of the correlation found in the middle. */
static const float PERSISTENCE = 0.5F;
static const float LEAST_CORRELATION = 0.08F;
/* Over a shorter fade than this the ends are no independent witness. */
static const double LEAST_TESTED_S = 0.03;

typedef struct {
    float cross;
    float leaving;
    float entering;
} Products;

TX_KERNEL(add_products, (const float *a, const float *b, int count, Products *sums),
          (a, b, count, sums))
{
    TxEight cross = {0};
    TxEight aa = {0};
    TxEight bb = {0};
    int i = 0;
    for (; i + 8 <= count; i += 8) {
        const TxEight x = *(const TxEight *)(a + i);
        const TxEight y = *(const TxEight *)(b + i);
        cross += x * y;
        aa += x * x;
        bb += y * y;
    }
    TxFour totals = tx_totals(TX_HALVE(cross), TX_HALVE(aa), TX_HALVE(bb), (TxFour){0});
    for (; i < count; i++)
        totals += (TxFour){a[i] * b[i], a[i] * a[i], b[i] * b[i]};
    *sums =
        (Products){sums->cross + totals[0], sums->leaving + totals[1], sums->entering + totals[2]};
}

/* Four sums whose own sum is that of `count` samples. */
TX_INLINE TxFour partial_sums(const float *samples, int count)
{
    TxFour sums = {0};
    int i = 0;
#pragma GCC unroll 4
    for (; i + 4 <= count; i += 4)
        sums += *(const TxFour *)(samples + i);
    for (; i < count; i++)
        sums += (TxFour){samples[i]};
    return sums;
}

TX_INLINE void thin_by(const float *samples, int factor, int count, float *sums)
{
    int i = 0;
    for (; i + 4 <= count; i += 4, samples += 4 * factor)
        *(TxFour *)(sums + i) = tx_totals(
            partial_sums(samples, factor), partial_sums(samples + factor, factor),
            partial_sums(samples + 2 * factor, factor), partial_sums(samples + 3 * factor, factor));
    for (; i < count; i++, samples += factor) {
        const TxFour four = partial_sums(samples, factor);
        sums[i] = (four[0] + four[2]) + (four[1] + four[3]);
    }
}

/* Each of `count` sums is of `factor` samples. */
TX_KERNEL(thin, (const float *samples, int factor, int count, float *sums),
          (samples, factor, count, sums))
{
    /* The commonest factor gets a loop of its own, unrolled. */
    if (factor == USUAL_THINNING)
        thin_by(samples, USUAL_THINNING, count, sums);
    else
        thin_by(samples, factor, count, sums);
}

/* The products of `a` with `b` at each shift. It reads and writes on to a whole SHIFTS_AT_ONCE. */
TX_KERNEL(correlate, (const float *a, const float *b, int count, int shifts, float *products),
          (a, b, count, shifts, products))
{
    for (int first = 0; first < shifts; first += SHIFTS_AT_ONCE) {
        TxEight sums[SHIFTS_AT_ONCE / 8] = {0};
        for (int i = 0; i < count; i++)
#pragma GCC unroll 5
            for (int k = 0; k < SHIFTS_AT_ONCE / 8; k++)
                sums[k] += a[i] * ((const TxEight *)(b + first + i))[k];
        memcpy(products + first, sums, sizeof sums);
    }
}

/* The shift of `b` at which it is most like `a`, whatever its level. */
static int best_shift(const float *a, const float *b, int count, int shifts, TxVectorPath path)
{
    float products[2 * MAX_THINNING + SHIFTS_AT_ONCE];
    correlate[path](a, b, count, shifts, products);
    Products first = {0};
    add_products[path](a, b, count, &first);
    double energy = first.entering;
    const double floor = 1e-6 * energy + 1e-30;
    double best_score = -INFINITY;
    int best = 0;
    for (int shift = 0; shift < shifts; shift++) {
        if (shift)
            energy += b[shift + count - 1] * b[shift + count - 1] - b[shift - 1] * b[shift - 1];
        const double score =
            (double)products[shift] * fabsf(products[shift]) / TX_MAX(energy, floor);
        if (score > best_score) {
            best_score = score;
            best = shift;
        }
    }
    return best;
}

/* A buffer with fewer channels than the other repeats them. */
static const float *leaving_at(const TxOverlap *overlap, int channel, TxFrames frame)
{
    return tx_buffer_channel(overlap->leaving, channel % overlap->leaving->channels) +
           overlap->leaving_offset + frame;
}

static const float *entering_at(const TxOverlap *overlap, int channel, TxFrames frame)
{
    return tx_buffer_channel(overlap->entering, channel % overlap->entering->channels) +
           overlap->entering_offset + frame;
}

static int channel_count(const TxOverlap *overlap)
{
    return TX_MAX(overlap->leaving->channels, overlap->entering->channels);
}

static TxSpan middle_of(const TxOverlap *overlap, TxFrames most)
{
    const TxFrames length = TX_MIN(overlap->length, most);
    const TxFrames start = (overlap->length - length) / 2;
    return (TxSpan){start, start + length};
}

/* The correlation, against the mean of the two powers, which is what keeps their sum level. */
static float measure(const TxOverlap *overlap, TxSpan window, TxFrames shift, TxVectorPath path)
{
    Products sums = {0};
    for (int channel = 0; channel < channel_count(overlap); channel++)
        add_products[path](leaving_at(overlap, channel, window.start),
                           entering_at(overlap, channel, window.start + shift),
                           (int)tx_span_length(window), &sums);
    const float power = (sums.leaving + sums.entering) / 2;
    return power > 0 && isfinite(power) ? sums.cross / power : 0;
}

/* Of the correlations before and after `window`. On a long fade these stay near to it, since no
 * real tone is steady for long. */
static float lesser_at_ends(const TxOverlap *overlap, TxSpan window, TxFrames shift,
                            TxVectorPath path)
{
    const TxFrames length = TX_MIN(window.start, tx_span_length(window) / 2);
    const TxFrames gap = TX_MIN(window.start - length, tx_span_length(window));
    const float before =
        measure(overlap, (TxSpan){window.start - gap - length, window.start - gap}, shift, path);
    if (before < LEAST_CORRELATION)
        return before;
    const float after =
        measure(overlap, (TxSpan){window.end + gap, window.end + gap + length}, shift, path);
    return TX_MIN(before, after);
}

static int loudest_channel(const TxOverlap *overlap, TxSpan window, TxVectorPath path)
{
    int loudest = 0;
    float most = 0;
    for (int channel = 0; overlap->leaving->channels > 1 && channel < overlap->leaving->channels;
         channel++) {
        const float *samples = leaving_at(overlap, channel, window.start);
        Products sums = {0};
        add_products[path](samples, samples, (int)tx_span_length(window), &sums);
        if (sums.cross > most) {
            most = sums.cross;
            loudest = channel;
        }
    }
    return loudest;
}

static TxFrames search(const TxOverlap *overlap, TxSpan window, int factor, TxVectorPath path)
{
    const TxSpan core = middle_of(overlap, TX_MIN(tx_span_length(window), FINE_WINDOW));
    const int channel = loudest_channel(overlap, core, path);
    const int count = (int)(tx_span_length(window) / factor);
    const int shifts =
        (int)TX_MIN((overlap->latest - overlap->earliest) / factor + 1, COARSE_SHIFTS);
    TxFrames shift = 0;
    if (count >= LEAST_WINDOW) {
        float a[COARSE_WINDOW];
        float b[COARSE_WINDOW + COARSE_SHIFTS + SHIFTS_AT_ONCE] = {0};
        thin[path](leaving_at(overlap, channel, window.start), factor, count, a);
        thin[path](entering_at(overlap, channel, window.start + overlap->earliest), factor,
                   count + shifts - 1, b);
        shift = overlap->earliest + (TxFrames)factor * best_shift(a, b, count, shifts, path);
    }
    const TxFrames low = TX_MAX(shift - factor, overlap->earliest);
    const TxFrames high = TX_MIN(shift + factor, overlap->latest);
    return low + best_shift(leaving_at(overlap, channel, core.start),
                            entering_at(overlap, channel, core.start + low),
                            (int)tx_span_length(core), (int)(high - low + 1), path);
}

TxAlignment tx_align(const TxOverlap *overlap, TxVectorPath path)
{
    if (overlap->length < LEAST_WINDOW)
        return (TxAlignment){0};
    const int rate_hz = overlap->entering->rate_hz;
    const int factor = TX_CLAMP((rate_hz + COARSE_RATE_HZ / 2) / COARSE_RATE_HZ, 2, MAX_THINNING);
    /* Without a full search nothing is found by chance. */
    const bool tested =
        overlap->length >= tx_frames(LEAST_TESTED_S, rate_hz) &&
        overlap->latest - overlap->earliest >= tx_frames(TX_ALIGN_REACH_S, rate_hz) / 2;
    const TxFrames seen = tested ? overlap->length * 3 / 5 : overlap->length;
    const TxSpan window = middle_of(overlap, TX_MIN(seen, COARSE_WINDOW * factor));
    const TxFrames shift =
        overlap->latest > overlap->earliest ? search(overlap, window, factor, path) : 0;

    const float steadiness = tested ? lesser_at_ends(overlap, window, shift, path) : 1;
    if (steadiness < LEAST_CORRELATION)
        return (TxAlignment){0};
    const float correlation = measure(overlap, window, shift, path);
    if (steadiness < PERSISTENCE * correlation)
        return (TxAlignment){0};
    return (TxAlignment){shift, TX_CLAMP(correlation, -0.5F, 1.0F)};
}

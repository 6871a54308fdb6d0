/* The search looks at the middle of the fade, where a mismatch would be heard: first in a thinned
 * copy over the whole reach, then sample by sample around the best shift. Any two noises match a
 * little at some shift, and a fade law fitted to that would make their highs dip. So the match must
 * also hold at the ends of the fade, which the search has not seen. */
#include "engines/walk/align.h"

enum {
    COARSE_RATE_HZ = 3000,
    COARSE_WINDOW = 128, /* 43 ms: more than a cycle of the lowest hum */
    COARSE_SHIFTS = 96,
    MAX_THINNING = 128,
    FINE_WINDOW = 256,

    LEAST_WINDOW = 8,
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
    float cross = 0;
    float aa = 0;
    float bb = 0;
#pragma omp simd reduction(+ : cross, aa, bb)
    for (int i = 0; i < count; i++) {
        cross += a[i] * b[i];
        aa += a[i] * a[i];
        bb += b[i] * b[i];
    }
    *sums = (Products){sums->cross + cross, sums->leaving + aa, sums->entering + bb};
}

/* Each of `count` sums is of `factor` samples. */
TX_KERNEL(thin, (const float *samples, int factor, int count, float *sums),
          (samples, factor, count, sums))
{
    for (int i = 0; i < count; i++, samples += factor) {
        float lanes[4] = {0};
        int k = 0;
        for (; k + 4 <= factor; k += 4)
            for (int lane = 0; lane < 4; lane++)
                lanes[lane] += samples[k + lane];
        for (; k < factor; k++)
            lanes[0] += samples[k];
        sums[i] = (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
    }
}

/* The products of `a` with `b` at each shift, four shifts to one pass over `a`. */
TX_KERNEL(correlate, (const float *a, const float *b, int count, int shifts, float *products),
          (a, b, count, shifts, products))
{
    for (int shift = 0; shift < shifts; shift += 4) {
        const float *b0 = b + shift;
        const float *b1 = b + TX_MIN(shift + 1, shifts - 1);
        const float *b2 = b + TX_MIN(shift + 2, shifts - 1);
        const float *b3 = b + TX_MIN(shift + 3, shifts - 1);
        float s0 = 0, s1 = 0, s2 = 0, s3 = 0;
#pragma omp simd reduction(+ : s0, s1, s2, s3)
        for (int i = 0; i < count; i++) {
            s0 += a[i] * b0[i];
            s1 += a[i] * b1[i];
            s2 += a[i] * b2[i];
            s3 += a[i] * b3[i];
        }
        products[shift] = s0;
        products[shift + 1] = s1;
        products[shift + 2] = s2;
        products[shift + 3] = s3;
    }
}

/* The shift of `b` at which it is most like `a`, whatever its level. */
static int best_shift(const float *a, const float *b, int count, int shifts, TxVectorPath path)
{
    float products[2 * MAX_THINNING + 4];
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
        float b[COARSE_WINDOW + COARSE_SHIFTS];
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

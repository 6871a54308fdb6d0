/* Parkkola et al. (2021) sort their textures by ear, along the axes of repetition and
 * impulsiveness. The measures and their bounds are ours. */
#include "analysis/classify.h"

enum {
    PATCH_HOPS = TX_HOPS_PER_SECOND / 4,
    STRIKE_HOPS = 3,
    /* A beat this quick may be a trill within calls, and is looked for in so many single seconds.
     */
    TRILL_HOPS = TX_HOPS_PER_SECOND / 3,
    TRILL_LOOKS = 64,
};

/* A sound is repetitive if its beat is strong and likely, or else beyond doubt. */
static const float STRONG_BEAT = 0.35f;
static const float LIKELY_BEAT = 3.5f;
static const float CERTAIN_BEAT = 6.5f;
/* A second has the beat if its beats correlate by this much. Noise gives 0, give or take 0.04. */
static const float PRESENT_BEAT = 0.15f;
/* It is impulsive if its leaps, beyond what a splash in a stream makes, add up to enough each
 * second: one of 8 dB does, or one of 24 dB in five seconds. */
static const float SMALL_LEAP_DB = 4.0f;
static const float IMPULSIVE_DB_A_SECOND = 4.0f;
/* It is static if it strays less than this. Gaussian noise strays by 0.5 dB, steady rain by 1. */
static const float STATIC_DB = 1.5f;

/* The RMS over the bands of how far their levels over a quarter of a second stray. */
static float variation_db(const TxBandLevels *levels, TxSpan body)
{
    double sums[TX_BAND_COUNT] = {0};
    double squares[TX_BAND_COUNT] = {0};
    double patches = 0;
    for (TxFrames first = body.start; first + PATCH_HOPS <= body.end; first += PATCH_HOPS) {
        float patch[TX_BAND_COUNT] = {0};
        for (TxFrames hop = first; hop < first + PATCH_HOPS; hop++) {
            float bands[TX_BAND_COUNT];
            tx_band_levels_at(levels, (size_t)hop, bands);
            for (int band = 0; band < TX_BAND_COUNT; band++)
                patch[band] += bands[band];
        }
        for (int band = 0; band < TX_BAND_COUNT; band++) {
            const double level = patch[band] / PATCH_HOPS;
            sums[band] += level;
            squares[band] += level * level;
        }
        patches++;
    }
    double variance = 0;
    for (int band = 0; patches > 1 && band < TX_BAND_COUNT; band++)
        variance += levels->shares[band] * (squares[band] - sums[band] * sums[band] / patches) /
                    (patches - 1);
    return (float)sqrt(fmax(variance, 0) / levels->live_bands);
}

/* How far the whole spectrum leaps at an onset. A chirp or a bubble moves only a few bands. */
static float leap_db(const TxBandLevels *levels, TxOnset onset)
{
    const size_t hop = (size_t)(onset.time_s * TX_HOPS_PER_SECOND);
    float before[2][TX_BAND_COUNT];
    tx_band_levels_at(levels, hop - TX_MIN(hop, 1), before[0]);
    tx_band_levels_at(levels, hop - TX_MIN(hop, 3), before[1]);
    float highest = 0;
    for (size_t later = hop; later <= hop + STRIKE_HOPS; later++) {
        float bands[TX_BAND_COUNT];
        tx_band_levels_at(levels, later, bands);
        float sum = 0;
        for (int band = 0; band < TX_BAND_COUNT; band++)
            sum += levels->shares[band] * (bands[band] - (before[0][band] + before[1][band]) / 2);
        highest = fmaxf(highest, sum / levels->live_bands);
    }
    return highest;
}

static bool is_impulsive(const TxBandLevels *levels, TxSpan body, const TxOnsets *onsets)
{
    const double start_s = (double)body.start / TX_HOPS_PER_SECOND;
    const double end_s = (double)body.end / TX_HOPS_PER_SECOND;
    double sum_db = 0;
    for (size_t i = 0; i < onsets->count; i++)
        if (onsets->items[i].time_s >= start_s && onsets->items[i].time_s < end_s)
            sum_db += fmaxf(leap_db(levels, onsets->items[i]) - SMALL_LEAP_DB, 0);
    return sum_db >= IMPULSIVE_DB_A_SECOND * (end_s - start_s);
}

/* The levels of one beat, each band about its own mean and in units of its wavering. */
static void read_beat(const TxBandLevels *levels, TxFrames first, int hops,
                      float beat[TRILL_HOPS][TX_BAND_COUNT])
{
    float means[TX_BAND_COUNT] = {0};
    for (int hop = 0; hop < hops; hop++) {
        tx_band_levels_at(levels, (size_t)(first + hop), beat[hop]);
        for (int band = 0; band < TX_BAND_COUNT; band++)
            means[band] += beat[hop][band] / (float)hops;
    }
    for (int hop = 0; hop < hops; hop++)
        for (int band = 0; band < TX_BAND_COUNT; band++)
            beat[hop][band] =
                (beat[hop][band] - means[band]) * levels->shares[band] / levels->wavering_db[band];
}

static bool second_has_beat(const TxBandLevels *levels, TxFrames first, int beat_hops)
{
    float beats[2][TRILL_HOPS][TX_BAND_COUNT];
    float products = 0;
    float squares = 0;
    read_beat(levels, first, beat_hops, beats[0]);
    for (int n = 1; n < TX_HOPS_PER_SECOND / beat_hops; n++) {
        read_beat(levels, first + (TxFrames)n * beat_hops, beat_hops, beats[n % 2]);
        for (int hop = 0; hop < beat_hops; hop++) {
            for (int band = 0; band < TX_BAND_COUNT; band++) {
                const float a = beats[0][hop][band];
                const float b = beats[1][hop][band];
                products += a * b;
                squares += (a * a + b * b) / 2;
            }
        }
    }
    return products > PRESENT_BEAT * squares;
}

/* A few loud trills outweigh all the rest of a recording, though over a quarter of it has no beat.
 */
static bool is_trill(const TxBandLevels *levels, TxSpan body, TxBeat beat)
{
    const int beat_hops = (int)lround(beat.beat_s * TX_HOPS_PER_SECOND);
    const TxFrames room = tx_span_length(body) - TX_HOPS_PER_SECOND;
    if (beat_hops > TRILL_HOPS || room < 0)
        return false;
    int present = 0;
    for (int look = 0; look < TRILL_LOOKS; look++)
        present += second_has_beat(levels, body.start + room * look / (TRILL_LOOKS - 1), beat_hops);
    return 4 * present < 3 * TRILL_LOOKS;
}

TxClass tx_classify(const TxBandLevels *levels, TxSpan body, const TxOnsets *onsets, TxBeat beat)
{
    const bool impulsive = is_impulsive(levels, body, onsets);
    if (beat.certainty >= (beat.strength >= STRONG_BEAT ? LIKELY_BEAT : CERTAIN_BEAT) &&
        !is_trill(levels, body, beat))
        return impulsive ? TX_REPETITIVE_IMPULSIVE : TX_REPETITIVE_SMOOTH;
    if (impulsive)
        return TX_VARYING_IMPULSIVE;
    return variation_db(levels, body) < STATIC_DB ? TX_STATIC : TX_VARYING_SMOOTH;
}

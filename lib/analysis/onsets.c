/* Spectral flux in dB against a few earlier frames, after Böck and Widmer (2013). Their threshold
 * follows the local mean, which would deafen us to a dense crackle. Ours is fixed, in units of
 * how much each band wavers in steady noise, so that rumble makes no onsets and a chirp in one
 * band does. */
#include "analysis/onsets.h"

enum {
    /* The frame just before overlaps this one too far to compare with. */
    NEAREST_PAST = 2,
    FURTHEST_PAST = 5,
    HISTORY = 8,
    LEAST_GAP_HOPS = 4,
};

/* Gaussian noise stays below 2 for hours. */
static const float LEAST_SURPRISE = 2.5f;

typedef struct {
    size_t hop;
    float surprise; /* the RMS rise over the bands, in units of their wavering */
    float rise_db;  /* and in dB */
} Rise;

static Rise measure_rise(const TxBandLevels *levels, float history[HISTORY][TX_BAND_COUNT],
                         size_t hop)
{
    float before[TX_BAND_COUNT] = {0};
    for (size_t back = NEAREST_PAST; back <= FURTHEST_PAST; back++)
        for (int band = 0; band < TX_BAND_COUNT; band++)
            before[band] += history[(hop - TX_MIN(back, hop)) % HISTORY][band];
    float surprises = 0;
    float rises = 0;
#pragma omp simd reduction(+ : surprises, rises)
    for (int band = 0; band < TX_BAND_COUNT; band++) {
        const float change =
            history[hop % HISTORY][band] - before[band] / (FURTHEST_PAST - NEAREST_PAST + 1);
        const float rise = TX_MAX(change, 0) * levels->shares[band];
        surprises += rise * rise / (levels->wavering_db[band] * levels->wavering_db[band]);
        rises += rise * rise;
    }
    return (Rise){hop, sqrtf(surprises / levels->live_bands), sqrtf(rises / levels->live_bands)};
}

/* Two peaks can point at one attack. */
static bool add_onset(TxOnsets *onsets, const TxAttacks *attacks, Rise peak)
{
    const TxOnset onset = {tx_attack_near(attacks, peak.hop), peak.rise_db};
    TxOnset *last = onsets->count ? &onsets->items[onsets->count - 1] : NULL;
    if (!last || onset.time_s - last->time_s > 1.0 / TX_HOPS_PER_SECOND)
        return TX_PUSH(*onsets, onset);
    last->strength_db = fmaxf(last->strength_db, onset.strength_db);
    return true;
}

bool tx_find_onsets(const TxBandLevels *levels, const TxAttacks *attacks, TxOnsets *onsets)
{
    float history[HISTORY][TX_BAND_COUNT];
    Rise peak = {0};
    float previous = 0;
    for (size_t hop = 0; hop < levels->analysis->hop_count; hop++) {
        if (peak.surprise > 0 && hop - peak.hop >= LEAST_GAP_HOPS) {
            if (!add_onset(onsets, attacks, peak))
                return false;
            peak.surprise = 0;
        }
        tx_band_levels_at(levels, hop, history[hop % HISTORY]);
        const Rise rise = measure_rise(levels, history, hop);
        if (rise.surprise > fmaxf(fmaxf(LEAST_SURPRISE, previous), peak.surprise))
            peak = rise;
        previous = rise.surprise;
    }
    return peak.surprise == 0 || add_onset(onsets, attacks, peak);
}

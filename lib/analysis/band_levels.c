#include "analysis/band_levels.h"

/* Below a band's own mean, and below the strongest band's. */
static const float OWN_FLOOR_DB = 30.0f;
static const float COMMON_FLOOR_DB = 65.0f;
/* A wide band of noise is steadier than this, but a smaller change is hardly heard. */
static const float LEAST_WAVERING_DB = 1.5f;
/* The time that a Hann window of one frame really averages over. */
#define AVERAGING_SECONDS (TX_FRAME_SECONDS / 2)

/* So many hops are enough for a mean. */
enum { MOST_HOPS = 200000 };

static void mean_levels(const TxAnalysis *analysis, float means_db[TX_BAND_COUNT])
{
    double sums[TX_BAND_COUNT] = {0};
    double count = 0;
    /* Frames overlap, so that every other one still hears all. */
    for (size_t hop = 0; hop < analysis->hop_count; hop += 2 + analysis->hop_count / MOST_HOPS) {
        float bands[TX_BAND_COUNT];
        tx_analysis_bands(analysis, hop, bands);
        for (int band = 0; band < TX_BAND_COUNT; band++)
            sums[band] += tx_level_to_power(bands[band]);
        count++;
    }
    for (int band = 0; band < TX_BAND_COUNT; band++)
        means_db[band] = (float)tx_power_to_db(sums[band] / count);
}

/* The deviation in dB of a chi-squared power, near enough. */
static float wavering_of(int band)
{
    const double width_hz = tx_band_hz(band + 0.75) - tx_band_hz(band - 0.75);
    const double freedom = width_hz * AVERAGING_SECONDS + 0.4;
    return fmaxf((float)(10 / M_LN10 / sqrt(freedom)), LEAST_WAVERING_DB);
}

TxBandLevels tx_band_levels_of(const TxAnalysis *analysis)
{
    TxBandLevels levels = {.analysis = analysis};
    float means_db[TX_BAND_COUNT];
    mean_levels(analysis, means_db);
    float common_db = TX_SILENCE_DB;
    for (int band = 0; band < TX_BAND_COUNT; band++)
        common_db = fmaxf(common_db, means_db[band] - COMMON_FLOOR_DB);
    for (int band = 0; band < TX_BAND_COUNT; band++) {
        levels.floors_db[band] = fmaxf(means_db[band] - OWN_FLOOR_DB, common_db);
        levels.wavering_db[band] = wavering_of(band);
        levels.shares[band] = means_db[band] > common_db ? 1 : 0;
        levels.live_bands += levels.shares[band];
    }
    levels.live_bands = fmaxf(levels.live_bands, 1);
    return levels;
}

void tx_band_levels_at(const TxBandLevels *levels, size_t hop, float bands[TX_BAND_COUNT])
{
    tx_analysis_bands(levels->analysis, hop, bands);
#pragma omp simd
    for (int band = 0; band < TX_BAND_COUNT; band++)
        bands[band] = TX_MAX(bands[band], levels->floors_db[band]);
}

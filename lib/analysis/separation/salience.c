#include "analysis/separation/salience.h"

#include "analysis/band_levels.h"

enum { MOMENT_HOPS = 5, MOMENTS = 5, DB_STEPS = 200 };

static const float FLUTTER_DB = 3;

/* Mean powers in dB above silence. */
static void moment_at(const TxBandLevels *levels, size_t hop, float *db)
{
    float powers[TX_BAND_COUNT] = {0};
    for (size_t n = 0; n < MOMENT_HOPS; n++) {
        tx_band_levels_at(levels, hop + n, db);
        for (int band = 0; band < TX_BAND_COUNT; band++)
            powers[band] += tx_level_to_power(db[band]);
    }
    for (int band = 0; band < TX_BAND_COUNT; band++)
        db[band] = (float)tx_power_to_db(powers[band] / MOMENT_HOPS) - TX_SILENCE_DB;
}

float tx_peak_salience(const TxAnalysis *analysis)
{
    const TxBandLevels levels = tx_band_levels_of(analysis);
    const size_t first = (size_t)(analysis->body_start_s * TX_HOPS_PER_SECOND);
    const size_t count =
        ((size_t)(analysis->body_end_s * TX_HOPS_PER_SECOND) - first) / MOMENT_HOPS;
    uint32_t counts[TX_BAND_COUNT][DB_STEPS] = {0};
    float db[TX_BAND_COUNT];
    for (size_t n = 0; n < count; n++) {
        moment_at(&levels, first + n * MOMENT_HOPS, db);
        for (int band = 0; band < TX_BAND_COUNT; band++)
            counts[band][TX_CLAMP(lroundf(db[band]), 0, DB_STEPS - 1)]++;
    }
    int medians[TX_BAND_COUNT] = {0};
    for (int band = 0; band < TX_BAND_COUNT; band++)
        for (size_t below = counts[band][0]; 2 * below < count;
             below += counts[band][medians[band]])
            medians[band]++;

    float squares[MOMENTS] = {0};
    float highest = 0;
    for (size_t n = 0; n < count; n++) {
        moment_at(&levels, first + n * MOMENT_HOPS, db);
        squares[n % MOMENTS] = 0;
        for (int band = 0; band < TX_BAND_COUNT; band++) {
            const float beyond = fmaxf(db[band] - (float)medians[band] - FLUTTER_DB, 0);
            squares[n % MOMENTS] += levels.shares[band] * beyond * beyond;
        }
        float sum = 0;
        for (int moment = 0; moment < MOMENTS; moment++)
            sum += squares[moment];
        highest = fmaxf(highest, sum);
    }
    return sqrtf(highest / MOMENTS / levels.live_bands);
}

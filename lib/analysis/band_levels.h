/* The bands' levels as onsets, beat and class are judged from them: with a floor, below which
 * nothing counts, and beside how much each would waver in steady noise. */
#ifndef TX_ANALYSIS_BAND_LEVELS_H
#define TX_ANALYSIS_BAND_LEVELS_H

#include "analysis/analysis.h"
#include "base/common.h"

typedef struct {
    const TxAnalysis *analysis;
    float floors_db[TX_BAND_COUNT];
    float wavering_db[TX_BAND_COUNT];
    float shares[TX_BAND_COUNT]; /* 1 for a band that the sound reaches into, and otherwise 0 */
    float live_bands;            /* their sum, and at least 1 */
} TxBandLevels;

TxBandLevels tx_band_levels_of(const TxAnalysis *analysis);
void tx_band_levels_at(const TxBandLevels *levels, size_t hop, float bands[TX_BAND_COUNT]);

#endif

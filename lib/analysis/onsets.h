/* Finds where events begin. */
#ifndef TX_ANALYSIS_ONSETS_H
#define TX_ANALYSIS_ONSETS_H

#include "analysis/attacks.h"
#include "analysis/band_levels.h"
#include "base/array.h"

typedef TX_ARRAY(TxOnset) TxOnsets;

/* Returns false when out of memory. Free `items` either way. */
bool tx_find_onsets(const TxBandLevels *levels, const TxAttacks *attacks, TxOnsets *onsets);

#endif

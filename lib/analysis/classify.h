/* Sorts a sound into one of the five classes. */
#ifndef TX_ANALYSIS_CLASSIFY_H
#define TX_ANALYSIS_CLASSIFY_H

#include "analysis/beat.h"

/* Judges the hops of `body`. */
TxClass tx_classify(const TxBandLevels *levels, TxSpan body, const TxOnsets *onsets, TxBeat beat);

#endif

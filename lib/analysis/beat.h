/* Finds the beat at which a sound repeats, from 50 ms to 6 s. A quicker beat gives a multiple. */
#ifndef TX_ANALYSIS_BEAT_H
#define TX_ANALYSIS_BEAT_H

#include "analysis/onsets.h"

typedef struct {
    double beat_s;   /* or 0 */
    float strength;  /* the share of all change in the levels that repeats */
    float certainty; /* how many standard errors it stands above what chance would give */
} TxBeat;

/* Looks at a span of hops. Returns false when out of memory. */
bool tx_find_beat(const TxBandLevels *levels, TxSpan hops, const TxOnsets *onsets, TxBeat *beat);

#endif

/* Finds the part of a sound that lies between the silence and the fades at its ends. */
#ifndef TX_ANALYSIS_TRIM_SILENCE_H
#define TX_ANALYSIS_TRIM_SILENCE_H

#include "analysis/dropouts.h"

/* In hops. The whole sound, if less than half a second would be left. */
TxSpan tx_find_body(const TxAnalysis *analysis, const TxDropouts *dropouts);

#endif

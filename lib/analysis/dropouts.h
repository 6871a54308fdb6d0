/* A dropout is digital silence that was cut into a recording, and so says nothing of how quiet the
 * recording gets. Silence into which the sound dies away, or between short sounds, is none. */
#ifndef TX_ANALYSIS_DROPOUTS_H
#define TX_ANALYSIS_DROPOUTS_H

#include "analysis/analysis.h"
#include "base/array.h"
#include "base/common.h"

/* In hops. */
typedef struct {
    TxSpan silence;
    TxSpan with_sides; /* as far as the sound goes on without a break */
} TxDropout;

/* Starts zeroed. Free `list.items` with free(). */
typedef struct {
    TX_ARRAY(TxDropout) list; /* in order of time */
    float silent_db;          /* the loudness that counts as silence */
} TxDropouts;

/* Returns false when out of memory. */
bool tx_find_dropouts(const TxAnalysis *analysis, TxDropouts *dropouts);

#endif

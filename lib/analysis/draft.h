/* Makes an analysis from a stream of samples. */
#ifndef TX_ANALYSIS_DRAFT_H
#define TX_ANALYSIS_DRAFT_H

#include "analysis/analysis.h"
#include "base/buffer.h"

typedef struct TxAnalysisDraft TxAnalysisDraft;

/* Returns NULL when out of memory. */
TxAnalysisDraft *tx_analysis_begin(int channels, int rate_hz);
/* Takes one array of finite samples for each channel. */
void tx_analysis_feed(TxAnalysisDraft *draft, const float *const *channels, size_t frames);
/* Frees the draft. The result has one reference, or is NULL if memory ran out. */
TxAnalysis *tx_analysis_finish(TxAnalysisDraft *draft);
/* Accepts NULL. */
void tx_analysis_abandon(TxAnalysisDraft *draft);

#endif

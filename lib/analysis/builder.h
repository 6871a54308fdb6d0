/* Makes an analysis from a stream of samples. */
#ifndef TX_ANALYSIS_BUILDER_H
#define TX_ANALYSIS_BUILDER_H

#include "analysis/analysis.h"
#include "base/buffer.h"

typedef struct TxAnalysisBuilder TxAnalysisBuilder;

/* Returns NULL when out of memory. */
TxAnalysisBuilder *tx_analysis_begin(int channels, int rate_hz);
/* Takes one array of finite samples for each channel. */
void tx_analysis_feed(TxAnalysisBuilder *builder, const float *const *channels, size_t frames);
/* Frees the builder. The result has one reference, or is NULL if memory ran out. */
TxAnalysis *tx_analysis_finish(TxAnalysisBuilder *builder);
/* Accepts NULL. */
void tx_analysis_abandon(TxAnalysisBuilder *builder);

#endif

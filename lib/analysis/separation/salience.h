/* A quick look at an analysis, to tell whether a listener would find landmarks in the sound. */
#ifndef TX_ANALYSIS_SEPARATION_SALIENCE_H
#define TX_ANALYSIS_SEPARATION_SALIENCE_H

#include "analysis/analysis.h"

/* How far its most striking quarter of a second stands above the usual level: an RMS over the
 * bands, in dB beyond the flutter of steady noise, which therefore reads below 1. */
float tx_peak_salience(const TxAnalysis *analysis);

#endif

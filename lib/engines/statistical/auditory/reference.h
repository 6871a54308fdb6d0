/* A sound measured as the toolbox of McDermott and Simoncelli (2011) does it: at 20 kHz and an RMS
 * of 0.01, through filters on the spectrum of the whole signal. It takes the mean of the channels
 * where the toolbox takes the left one. This is the yardstick; the engine's own model, which has to
 * be quick, is cochlea.h. */
#ifndef TX_ENGINES_STATISTICAL_AUDITORY_REFERENCE_H
#define TX_ENGINES_STATISTICAL_AUDITORY_REFERENCE_H

#include "base/error.h"
#include "engines/statistical/auditory/measure.h"

typedef struct {
    TxEnvelopes envelopes;
    TxStatistics statistics;
} TxPaperMeasure;

/* Refuses silence, and less than a second. Free `measure->envelopes.samples` with free(). */
TxStatus tx_paper_measure(const float *mono, TxFrames frames, int rate_hz, int threads,
                          TxPaperMeasure *measure, TxError *error);

#endif

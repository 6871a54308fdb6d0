/* From the envelopes of a recording to its statistics, under the window that the paper gives a
 * sound that does not loop. */
#ifndef TX_ENGINES_STATISTICAL_AUDITORY_MEASURE_H
#define TX_ENGINES_STATISTICAL_AUDITORY_MEASURE_H

#include "engines/statistical/auditory/statistics.h"

/* Compressed envelopes at TX_ENVELOPE_RATE_HZ. */
typedef struct {
    int bands;
    size_t length;
    size_t stride; /* from one band to the next */
    float *samples;
} TxEnvelopes;

/* `samples` is NULL when out of memory. Free it with free(). */
TxEnvelopes tx_envelopes_new(int bands, size_t length);

static inline float *tx_envelope(const TxEnvelopes *envelopes, int band)
{
    return envelopes->samples + band * envelopes->stride;
}

static inline TxEnvelopes tx_envelopes_part(TxEnvelopes whole, size_t start, size_t length)
{
    return (TxEnvelopes){whole.bands, length, whole.stride, whole.samples + start};
}

typedef struct {
    unsigned classes; /* a bit for each class wanted beside the four moments */
    bool tapered;     /* by the paper's window; otherwise all samples count alike */
    bool padded;      /* to a length that is quick to transform, which the paper does not do */
} TxMeasuring;

/* Leaves the bands' powers as they were. Returns false when out of memory. */
bool tx_measure(const TxEnvelopes *envelopes, TxMeasuring how, TxStatistics *statistics);

/* The mean power that a compressed envelope stands for, were the band no wider than it. */
double tx_expanded_power(const float *envelope, size_t length);
/* Pearson's, as the statistics C and C1 have it when all samples count alike. */
double tx_envelope_correlation(const float *a, const float *b, size_t length);

#endif

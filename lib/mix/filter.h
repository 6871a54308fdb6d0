/* High-pass and low-pass filters that can be swept: the trapezoidal state-variable filter of
 * Zavalishin (2012), which stays stable however its cutoff moves. Audio thread. */
#ifndef TX_MIX_FILTER_H
#define TX_MIX_FILTER_H

#include "mix/kernels.h"

typedef enum { TX_HIGHPASS, TX_LOWPASS } TxFilterType;

/* A filter's settings along a stretch of samples. */
typedef struct {
    TxFilterType type;
    int sections;   /* 1, or 2 for 24 dB an octave */
    TxLine warped;  /* tan(pi cutoff / rate) */
    TxLine damping; /* 1 / Q */
    TxLine wet;     /* 0 leaves the sound as it is */
} TxFilter;

/* Starts zeroed. */
typedef struct {
    float states[2][2];
} TxFilterMemory;

/* Filters `input`, and moves `samples` towards the result by `wet`. The two may be one array. */
void tx_filter_run(const TxFilter *filter, TxFilterMemory *memory, const float *input,
                   float *samples, int count);

#endif

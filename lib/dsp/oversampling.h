/* Reads samples at speeds near the natural one, with four taps where the interpolator takes 32.
 * That needs a copy at twice the rate, which also makes up for the short kernel's droop. */
#ifndef TX_DSP_OVERSAMPLING_H
#define TX_DSP_OVERSAMPLING_H

#include "base/buffer.h"
#include "dsp/vector.h"

/* Up to this speed, what folds back stays above 0.42 of the rate. The kernel's images lie 78 dB
 * down. */
#define TX_FASTEST_OVERSAMPLED 1.18

enum { TX_OVERSAMPLED_GROUP = 8 }; /* output is written in whole groups of this many samples */

/* For tx_read_oversampled() alone. NULL when out of memory. */
TxBuffer *tx_oversample(const TxBuffer *sound);

/* Writes the values at `phase`, phase + step, ... from `samples` of such a copy; both have 32 bits
 * after the point. Safe on the audio thread. */
void tx_read_oversampled(TxVectorPath path, const float *samples, int64_t phase, int64_t step,
                         float *output, int count);

#endif

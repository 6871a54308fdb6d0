/* The mixer's inner loops. Each sample comes from its own inputs and its own place in a ramp or a
 * fade, so the result does not depend on how a stretch is split into calls. */
#ifndef TX_MIX_KERNELS_H
#define TX_MIX_KERNELS_H

#include "dsp/vector.h"
#include "mix/grain.h"

/* At sample i it is `start + slope * (first + i)`. */
typedef struct {
    float start;
    float slope;
    int first;
} TxLine;

TX_INLINE float tx_line_at(TxLine line, int i)
{
    return line.start + line.slope * (float)(line.first + i);
}

typedef struct {
    void (*add_along)(float *sum, const float *samples, TxLine gain, int count);
    void (*add_shaped)(float *sum, const float *samples, const float *envelope, int count);
    void (*scale_along)(float *samples, TxLine gain, int count);
    /* Scales by one half of a crossfade, where `progress` runs from 0 (silent) to 1. */
    void (*fade)(float *envelope, TxLine progress, float correlation, int count);
    /* Adds the samples to two sums, each at its gain, under the lower of two lines, which is first
     * bent into an S from 0 to 1. */
    void (*add_windowed)(float *const sums[2], const float gains[2], const float *samples,
                         TxLine rise, TxLine fall, int count);
    void (*add_energy)(float *energy, const float *samples, int count);
    /* Sets `*over` if any sample is beyond full scale, or is not a number. */
    void (*find_over)(bool *over, const float *samples, int count);
    TxVectorPath path;
} TxKernels;

TxKernels tx_kernels(TxVectorPath path);

#endif

/* Where a sampled curve peaks, between its samples. */
#ifndef TX_DSP_PEAK_H
#define TX_DSP_PEAK_H

#include <stdbool.h>

typedef struct {
    float offset; /* from -0.5 to 0.5 samples */
    float height;
} TxPeak;

/* Both read the values on either side of `at`. */
static inline bool tx_is_peak(const float *at)
{
    return at[0] > at[-1] && at[0] >= at[1];
}

/* The top of the parabola through a peak and its neighbours. */
static inline TxPeak tx_peak_between(const float *at)
{
    const float offset = 0.5f * (at[1] - at[-1]) / ((at[0] - at[-1]) + (at[0] - at[1]));
    return (TxPeak){offset, at[0] + 0.25f * (at[1] - at[-1]) * offset};
}

#endif

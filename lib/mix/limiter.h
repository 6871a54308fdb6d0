/* The safety limiter. It changes no sample until one would pass the ceiling, and then turns all
 * outputs down together, along a ramp that ends just as that sample leaves. */
#ifndef TX_MIX_LIMITER_H
#define TX_MIX_LIMITER_H

#include "mix/kernels.h"

enum {
    TX_BLOCK = 512,     /* the most frames that are mixed at a time */
    TX_LOOK_AHEAD = 32, /* frames */
};

/* One output: the frames that the limiter still holds, and then those being mixed. */
typedef struct {
    float samples[TX_LOOK_AHEAD + TX_BLOCK];
} TxBus;

typedef struct {
    int hold_frames;
    double recovery; /* the share of the way back up that the gain goes in a frame */
    double gain;
    double least_gain;        /* so far */
    double slope;             /* of the way down */
    double allowed_gain;      /* the highest gain that every held peak allows */
    double next_allowed_gain; /* the same, of the peaks since the hold began */
    int holding;              /* frames left */
} TxLimiter;

TxLimiter tx_limiter(int rate_hz);

static inline float *tx_bus_input(TxBus *bus)
{
    return bus->samples + TX_LOOK_AHEAD;
}

/* Takes `count` new frames from each bus's input, which it leaves silent, and writes as many older
 * ones to `outputs` from `offset` on, unless that is NULL. What is not finite becomes silence.
 * `ceilings` has one for each frame, or is NULL for full scale. */
void tx_limiter_run(TxLimiter *limiter, const TxKernels *kernels, TxBus *buses, int channels,
                    const float *ceilings, float *const *outputs, size_t offset, int count);

#endif

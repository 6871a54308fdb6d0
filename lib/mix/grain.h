/* Everything that sounds is a grain: a stretch of a buffer, with fades, a gain and a speed. */
#ifndef TX_MIX_GRAIN_H
#define TX_MIX_GRAIN_H

#include "base/buffer.h"

enum { TX_CONTOUR_POINTS = 64 };

/* One half of a crossfade. The halves keep the power constant between two sounds that correlate
 * by `correlation`: 0 is the sine and cosine law, and 1 makes the gains add up to one. */
typedef struct {
    TxFrames start;
    TxFrames length;
    float correlation; /* from -0.5 to 1 */
} TxFade;

/* y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2] - a1 y[n-1] - a2 y[n-2]. With b0 at 0 it is off. */
typedef struct {
    float b0, b1, b2, a1, a2;
} TxBiquad;

/* Gains at even steps from a grain's start, joined by straight lines; the last one holds. */
typedef struct {
    int count;     /* 0 for none */
    TxFrames step; /* output frames */
    float gains[TX_CONTOUR_POINTS];
} TxContour;

/* In place of a serial number. */
#define TX_ALL_GRAINS UINT64_MAX

/* Times are output frames. */
typedef struct {
    uint64_t serial; /* names it within its lane */
    TxBuffer *buffer;
    double offset; /* the frame of the buffer that sounds at the start of `fade_in` */
    double speed;  /* buffer frames an output frame, before the lane's pitch */
    float gain;
    int channel; /* from 1, the only one that it plays; or 0 for all */
    /* A mono or stereo grain may have a place of its own. It then heeds neither the lane's pan
     * nor its pitch. */
    bool placed;
    float pan;
    /* These are for placed grains alone. */
    bool windowed;    /* its two fades are one smooth window, with no corner at either end */
    bool reversed;    /* it reads down from `offset` */
    bool oversampled; /* the buffer comes from tx_oversample() */
    TxFade fade_in;
    TxFade fade_out;
    TxBiquad filter;
    TxContour contour;
} TxGrain;

#endif

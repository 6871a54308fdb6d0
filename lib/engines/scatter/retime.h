/* Plays a sound again in pieces, each at a time and a speed of its own. It only cuts, resamples and
 * fades, so nothing is smeared. */
#ifndef TX_ENGINES_SCATTER_RETIME_H
#define TX_ENGINES_SCATTER_RETIME_H

#include "analysis/separation/event_map.h"
#include "base/random.h"
#include "dsp/interpolator.h"

typedef struct {
    const TxInterpolator *interpolator;
    const TxBuffer *sound;
    const TxBuffer *sibling; /* whose end may follow the sound's beginning; or NULL */
    TxEventKind kind;
    bool remakes; /* a long noisy sound is made anew under its warped envelope */
    float amount; /* 1 is the usual */
} TxRetiming;

/* A new buffer, or NULL when out of memory. */
TxBuffer *tx_retime(const TxRetiming *retiming, TxRandom *random);

#endif

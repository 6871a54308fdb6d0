/* Turns curves into the short straight ramps that the kernels apply. Audio thread. */
#ifndef TX_MIX_SMOOTHER_H
#define TX_MIX_SMOOTHER_H

#include "mix/audio_state.h"

/* The length of a segment while anything moves. */
enum { TX_SEGMENT_FRAMES = 32 };

/* The frame at which the present segment ends, or a new curve cuts it short. */
static inline TxFrames tx_smoother_due(const TxSmoother *smoother)
{
    const TxCommand *next = smoother->waiting.first;
    return next ? TX_MIN(next->at, smoother->segment.end) : smoother->segment.end;
}

/* How far along the present segment a frame is, from 0 to 1. */
float tx_smoother_share(const TxSmoother *smoother, TxFrames frame);
/* Begins the next segment. */
void tx_smoother_advance(TxSmoother *smoother, TxMixer *mixer, TxFrames frame);
/* A control as its curve has it, or 0 if it is off. */
double tx_smoother_value(const TxSmoother *smoother, TxMixControl which, TxFrames frame);
/* Gives back all its curves. */
void tx_smoother_finish(TxSmoother *smoother, TxMixer *mixer);

/* Runs one of its filters over a span within the present segment; see tx_filter_run(). */
void tx_smoother_filter(const TxSmoother *smoother, TxCutoffKind kind, int sections, TxSpan span,
                        TxFilterMemory *memory, const float *input, float *samples);

/* Goes on towards `goal` from `share` of the way along. */
static inline void tx_ramp_turn(TxRamp *ramp, float share, float goal)
{
    ramp->from = share < 1 ? ramp->from + (ramp->to - ramp->from) * share : ramp->to;
    ramp->to = goal;
}

/* The ramp from `frame` on, scaled. */
static inline TxLine tx_ramp_line(TxRamp ramp, float scale, const TxSmoother *smoother,
                                  TxFrames frame)
{
    if (smoother->steady)
        return (TxLine){scale * ramp.to, 0, 0};
    return (TxLine){scale * ramp.from, scale * (ramp.to - ramp.from) / TX_SEGMENT_FRAMES,
                    (int)(frame - smoother->segment.start)};
}

#endif

/* Turns curves into the short straight ramps that the kernels apply. Audio thread. */
#ifndef TX_MIX_FOLLOWER_H
#define TX_MIX_FOLLOWER_H

#include "mix/state.h"

/* The length of a segment while anything moves. */
enum { TX_SEGMENT_FRAMES = 32 };

/* The frame at which the present segment ends, or a new curve cuts it short. */
static inline TxFrames tx_follower_due(const TxFollower *follower)
{
    const TxOrder *next = follower->waiting.first;
    return next ? TX_MIN(next->at, follower->segment.end) : follower->segment.end;
}

/* How far along the present segment a frame is, from 0 to 1. */
float tx_follower_share(const TxFollower *follower, TxFrames frame);
/* Begins the next segment, and returns the gain to reach by its end, presence included. */
float tx_follower_advance(TxFollower *follower, TxMixer *mixer, TxFrames frame);
/* Gives back all its curves. */
void tx_follower_finish(TxFollower *follower, TxMixer *mixer);

/* Goes on towards `goal` from `share` of the way along. */
static inline void tx_ramp_turn(TxRamp *ramp, float share, float goal)
{
    ramp->from = share < 1 ? ramp->from + (ramp->to - ramp->from) * share : ramp->to;
    ramp->to = goal;
}

/* The ramp from `frame` on, scaled. */
static inline TxLine tx_ramp_line(TxRamp ramp, float scale, const TxFollower *follower,
                                  TxFrames frame)
{
    if (follower->steady)
        return (TxLine){scale * ramp.to, 0, 0};
    return (TxLine){scale * ramp.from, scale * (ramp.to - ramp.from) / TX_SEGMENT_FRAMES,
                    (int)(frame - follower->segment.start)};
}

#endif

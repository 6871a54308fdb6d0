#include "mix/follower.h"

/* A smoothed value this near to its goal is there: -100 dB. */
static const double near_enough = 1e-5;

float tx_follower_share(const TxFollower *follower, TxFrames frame)
{
    return follower->steady ? 1 : (float)(frame - follower->segment.start) / TX_SEGMENT_FRAMES;
}

static void take_curves(TxFollower *follower, TxMixer *mixer, TxFrames frame)
{
    while (follower->waiting.first && follower->waiting.first->at <= frame) {
        TxCurveOrder *next = (TxCurveOrder *)tx_orders_take(&follower->waiting);
        if (follower->curves[next->which])
            tx_orders_append(&mixer->finished, &follower->curves[next->which]->order);
        follower->curves[next->which] = next;
    }
}

static double value_at(const TxFollower *follower, TxLaneCurve which, TxFrames frame)
{
    TxCurveOrder *order = follower->curves[which];
    return order ? tx_curve_at((TxCurve){order->points, order->count}, frame) : 0;
}

/* The first frame, from `frame` on, at which any curve moves. */
static TxFrames level_until(const TxFollower *follower, TxFrames frame)
{
    TxFrames until = TX_NEVER;
    for (int which = 0; which < TX_LANE_CURVES; which++) {
        TxCurveOrder *order = follower->curves[which];
        if (!order)
            continue;
        const size_t next = tx_curve_next((TxCurve){order->points, order->count}, frame);
        if (next == order->count)
            continue;
        if (next > 0 && order->points[next - 1].value != order->points[next].value)
            return frame;
        until = TX_MIN(until, order->points[next].frame);
    }
    return until;
}

static double approach(double value, double goal, double share)
{
    return fabs(goal - value) < near_enough ? goal : value + (goal - value) * share;
}

float tx_follower_advance(TxFollower *follower, TxMixer *mixer, TxFrames frame)
{
    const bool arrived = frame >= follower->segment.end || follower->steady;
    const double gain_before = follower->gain;
    const double pan_before = follower->pan;
    const double presence_before = follower->presence;
    take_curves(follower, mixer, frame);

    const double gain_db = value_at(follower, TX_LANE_GAIN, frame);
    const double gain = gain_db > TX_SILENT_DB ? tx_db_to_gain(gain_db) : 0;
    const double pan = value_at(follower, TX_LANE_PAN, frame);
    follower->gain = follower->started ? approach(gain_before, gain, mixer->smoothing) : gain;
    follower->pan = follower->started ? approach(pan_before, pan, mixer->smoothing) : pan;

    const TxFrames until = level_until(follower, frame);
    const TxFrames ahead = until > frame ? 0 : TX_SEGMENT_FRAMES;
    follower->presence = follower->curves[TX_LANE_PRESENCE]
                             ? value_at(follower, TX_LANE_PRESENCE, frame + ahead)
                             : 1;
    follower->speed = exp2(value_at(follower, TX_LANE_PITCH, frame + ahead / 2) / 12);

    follower->steady = until > frame && arrived && follower->started &&
                       follower->gain == gain_before && follower->pan == pan_before &&
                       follower->presence == presence_before;
    follower->segment = (TxSpan){frame, follower->steady ? until : frame + TX_SEGMENT_FRAMES};
    follower->started = true;
    return (float)(follower->presence < 1 ? follower->gain * sin(M_PI_2 * follower->presence)
                                          : follower->gain);
}

void tx_follower_finish(TxFollower *follower, TxMixer *mixer)
{
    take_curves(follower, mixer, TX_NEVER);
    for (int which = 0; which < TX_LANE_CURVES; which++)
        if (follower->curves[which])
            tx_orders_append(&mixer->finished, &follower->curves[which]->order);
}

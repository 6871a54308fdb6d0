#include "mix/smoother.h"

/* A smoothed value this near to its goal is there: -100 dB. */
static const double NEAR_ENOUGH = 1e-5;

float tx_smoother_share(const TxSmoother *smoother, TxFrames frame)
{
    return smoother->steady ? 1 : (float)(frame - smoother->segment.start) / TX_SEGMENT_FRAMES;
}

static void take_curves(TxSmoother *smoother, TxMixer *mixer, TxFrames frame)
{
    while (smoother->waiting.first && smoother->waiting.first->at <= frame) {
        TxCurveCommand *next = (TxCurveCommand *)tx_commands_take(&smoother->waiting);
        if (smoother->curves[next->which])
            tx_commands_append(&mixer->finished, &smoother->curves[next->which]->command);
        smoother->curves[next->which] = next;
    }
}

static double value_at(const TxSmoother *smoother, TxLaneCurve which, TxFrames frame)
{
    TxCurveCommand *command = smoother->curves[which];
    return command ? tx_curve_at((TxCurve){command->points, command->count}, frame) : 0;
}

/* The first frame, from `frame` on, at which any curve moves. */
static TxFrames level_until(const TxSmoother *smoother, TxFrames frame)
{
    TxFrames until = TX_NEVER;
    for (int which = 0; which < TX_LANE_CURVES; which++) {
        TxCurveCommand *command = smoother->curves[which];
        if (!command)
            continue;
        const size_t next = tx_curve_next((TxCurve){command->points, command->count}, frame);
        if (next == command->count)
            continue;
        if (next > 0 && command->points[next - 1].value != command->points[next].value)
            return frame;
        until = TX_MIN(until, command->points[next].frame);
    }
    return until;
}

static double approach(double value, double goal, double share)
{
    return fabs(goal - value) < NEAR_ENOUGH ? goal : value + (goal - value) * share;
}

float tx_smoother_advance(TxSmoother *smoother, TxMixer *mixer, TxFrames frame)
{
    const bool arrived = frame >= smoother->segment.end || smoother->steady;
    const double gain_before = smoother->gain;
    const double pan_before = smoother->pan;
    const double presence_before = smoother->fade_gain;
    take_curves(smoother, mixer, frame);

    const double gain_db = value_at(smoother, TX_LANE_GAIN, frame);
    const double gain = gain_db > TX_SILENT_DB ? tx_db_to_gain(gain_db) : 0;
    const double pan = value_at(smoother, TX_LANE_PAN, frame);
    smoother->gain = smoother->started ? approach(gain_before, gain, mixer->smoothing) : gain;
    smoother->pan = smoother->started ? approach(pan_before, pan, mixer->smoothing) : pan;

    const TxFrames until = level_until(smoother, frame);
    const TxFrames ahead = until > frame ? 0 : TX_SEGMENT_FRAMES;
    smoother->fade_gain =
        smoother->curves[TX_LANE_FADE] ? value_at(smoother, TX_LANE_FADE, frame + ahead) : 1;
    smoother->speed = exp2(value_at(smoother, TX_LANE_PITCH, frame + ahead / 2) / 12);

    smoother->steady = until > frame && arrived && smoother->started &&
                       smoother->gain == gain_before && smoother->pan == pan_before &&
                       smoother->fade_gain == presence_before;
    smoother->segment = (TxSpan){frame, smoother->steady ? until : frame + TX_SEGMENT_FRAMES};
    smoother->started = true;
    return (float)(smoother->fade_gain < 1 ? smoother->gain * sin(M_PI_2 * smoother->fade_gain)
                                           : smoother->gain);
}

void tx_smoother_finish(TxSmoother *smoother, TxMixer *mixer)
{
    take_curves(smoother, mixer, TX_NEVER);
    for (int which = 0; which < TX_LANE_CURVES; which++)
        if (smoother->curves[which])
            tx_commands_append(&mixer->finished, &smoother->curves[which]->command);
}

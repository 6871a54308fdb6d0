#include "mix/smoother.h"

/* A smoothed value this near to its goal is there: -100 dB. */
static const double NEAR_ENOUGH = 1e-5;
/* The Q of a Butterworth section, and what full resonance multiplies it by. */
static const double FLAT_Q = M_SQRT1_2;
static const double FULL_RESONANCE = 16;
/* Of the sample rate. */
static const double HIGHEST_CUTOFF = 0.49;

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

static bool is_on(const TxSmoother *smoother, TxMixControl which)
{
    return smoother->curves[which] && smoother->curves[which]->count > 0;
}

double tx_smoother_value(const TxSmoother *smoother, TxMixControl which, TxFrames frame)
{
    TxCurveCommand *command = smoother->curves[which];
    return is_on(smoother, which) ? tx_curve_at((TxCurve){command->points, command->count}, frame)
                                  : 0;
}

/* The first frame, from `frame` on, at which any curve moves. */
static TxFrames level_until(const TxSmoother *smoother, TxFrames frame)
{
    TxFrames until = TX_NEVER;
    for (int which = 0; which < TX_MIX_CONTROLS; which++) {
        TxCurveCommand *command = smoother->curves[which];
        if (!is_on(smoother, which))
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

/* Moves a value by `share` of the way to its goal. Returns whether it moved. */
static bool approach(double *value, double goal, double share)
{
    const double before = *value;
    *value =
        share == 1 || fabs(goal - before) < NEAR_ENOUGH ? goal : before + (goal - before) * share;
    return *value != before;
}

static double gain_at(const TxSmoother *smoother, TxFrames frame)
{
    static const TxMixControl parts[] = {TX_MIX_GAIN, TX_MIX_TRIM, TX_MIX_GROUP_GAIN};
    double sum_db = 0;
    for (size_t i = 0; i < TX_COUNT(parts); i++) {
        const double db = tx_smoother_value(smoother, parts[i], frame);
        if (db <= TX_SILENT_DB)
            return 0;
        sum_db += db;
    }
    return tx_db_to_gain(sum_db);
}

/* One step of a segment: where it starts, and how far values go towards their goals. */
typedef struct {
    TxFrames frame;
    float reached; /* the share of the segment before */
    double share;
    bool first;
} Step;

static void turn(TxRamp *ramp, const Step *step, double goal, bool jump)
{
    tx_ramp_turn(ramp, step->reached, (float)goal);
    if (jump)
        ramp->from = ramp->to;
}

static bool move_cutoff(TxSmoother *smoother, TxCutoffKind kind, const Step *step, int rate_hz)
{
    static const TxMixControl controls[] = {TX_MIX_HIGHPASS, TX_MIX_LOWPASS, TX_MIX_SUBWOOFER};
    TxCutoff *cutoff = &smoother->cutoffs[kind];
    const bool on = is_on(smoother, controls[kind]);
    const bool was_dry = cutoff->wet.from == 0 && cutoff->wet.to == 0;
    if (!on && was_dry)
        return false;
    bool moved = false;
    if (on) {
        const double hz = tx_smoother_value(smoother, controls[kind], step->frame);
        moved = approach(&cutoff->octaves, log2(TX_CLAMP(hz, 1, HIGHEST_CUTOFF * rate_hz)),
                         was_dry ? 1 : step->share);
    }
    turn(&cutoff->warped, step, tan(M_PI * exp2(cutoff->octaves) / rate_hz), was_dry);
    double wet = cutoff->wet.to;
    moved |= approach(&wet, on, step->share);
    turn(&cutoff->wet, step, wet, step->first);
    smoother->filtering |= cutoff->wet.from != 0 || cutoff->wet.to != 0;
    return moved;
}

static bool move_filters(TxSmoother *smoother, const Step *step, int rate_hz)
{
    const bool was_filtering = smoother->filtering;
    bool moved = false;
    smoother->filtering = false;
    for (TxCutoffKind kind = 0; kind < TX_CUTOFFS; kind++)
        moved |= move_cutoff(smoother, kind, step, rate_hz);
    if (!smoother->filtering)
        return moved;
    moved |=
        approach(&smoother->resonance, tx_smoother_value(smoother, TX_MIX_RESONANCE, step->frame),
                 was_filtering ? step->share : 1);
    turn(&smoother->damping, step, 1 / (FLAT_Q * pow(FULL_RESONANCE, smoother->resonance)),
         !was_filtering);
    return moved;
}

void tx_smoother_advance(TxSmoother *smoother, TxMixer *mixer, TxFrames frame)
{
    const bool arrived = frame >= smoother->segment.end || smoother->steady;
    const Step step = {frame, tx_smoother_share(smoother, frame),
                       smoother->started ? mixer->smoothing : 1, !smoother->started};
    take_curves(smoother, mixer, frame);
    bool moved = approach(&smoother->gain, gain_at(smoother, frame), step.share);
    moved |= approach(&smoother->pan, tx_smoother_value(smoother, TX_MIX_PAN, frame), step.share);
    moved |= move_filters(smoother, &step, mixer->rate_hz);

    const TxFrames until = level_until(smoother, frame);
    const TxFrames ahead = until > frame ? 0 : TX_SEGMENT_FRAMES;
    const double fade_gain =
        is_on(smoother, TX_MIX_FADE) ? tx_smoother_value(smoother, TX_MIX_FADE, frame + ahead) : 1;
    moved |= approach(&smoother->fade_gain, fade_gain, 1);
    smoother->speed = exp2(tx_smoother_value(smoother, TX_MIX_PITCH, frame + ahead / 2) / 12);
    turn(&smoother->level, &step,
         fade_gain < 1 ? smoother->gain * sin(M_PI_2 * fade_gain) : smoother->gain, false);

    smoother->steady = until > frame && arrived && smoother->started && !moved;
    smoother->segment = (TxSpan){frame, smoother->steady ? until : frame + TX_SEGMENT_FRAMES};
    smoother->started = true;
}

void tx_smoother_filter(const TxSmoother *smoother, TxCutoffKind kind, int sections, TxSpan span,
                        TxFilterMemory *memory, const float *input, float *samples)
{
    const TxCutoff *cutoff = &smoother->cutoffs[kind];
    if (cutoff->wet.from == 0 && cutoff->wet.to == 0) {
        *memory = (TxFilterMemory){0};
        return;
    }
    const TxFilter filter = {kind == TX_HIGHPASS_CUTOFF ? TX_HIGHPASS : TX_LOWPASS, sections,
                             tx_ramp_line(cutoff->warped, 1, smoother, span.start),
                             tx_ramp_line(smoother->damping, 1, smoother, span.start),
                             tx_ramp_line(cutoff->wet, 1, smoother, span.start)};
    tx_filter_run(&filter, memory, input, samples, (int)tx_span_length(span));
}

void tx_smoother_finish(TxSmoother *smoother, TxMixer *mixer)
{
    take_curves(smoother, mixer, TX_NEVER);
    for (int which = 0; which < TX_MIX_CONTROLS; which++)
        if (smoother->curves[which])
            tx_commands_append(&mixer->finished, &smoother->curves[which]->command);
}

#include "base/modulator.h"

#include "base/array.h"
#include "base/random.h"
#include "base/value.h"

#include <stdlib.h>

enum {
    SINE_POINTS = 32, /* straight lines between so many stay within 0.25% of the range */
    SWING_POINTS = SINE_POINTS / 2,
};

/* A wander turns up to this share of its period early or late, so that it has no beat. */
static const double TURN_JITTER = 0.35;

const char *const tx_lfo_shape_names[] = {"sine", "triangle", "saw", "square", NULL};

/* A time in periods, and a share of the way from low to high. */
typedef struct {
    double time;
    double share;
} Corner;

static const struct {
    int64_t count;
    Corner corners[4];
} shapes[] = {
    [TX_LFO_SINE] = {.count = SINE_POINTS},
    [TX_LFO_TRIANGLE] = {2, {{0, 0}, {0.5, 1}}},
    [TX_LFO_SAW] = {2, {{0, 0}, {1, 1}}},
    [TX_LFO_SQUARE] = {4, {{0, 0}, {0.5, 0}, {0.5, 1}, {1, 1}}},
};

static double raised_cosine(double cycles)
{
    return (1 - cos(2 * M_PI * cycles)) / 2;
}

static int64_t points_a_period(const TxModulator *modulator)
{
    return modulator->form == TX_FORM_WANDER ? SWING_POINTS : shapes[modulator->shape].count;
}

static Corner turning_point(const TxModulator *modulator, int64_t n)
{
    if (n == 0)
        return (Corner){0, modulator->phase};
    TxRandom random = {tx_seed_branch(modulator->seed, (uint64_t)n)};
    const double time = (double)n + tx_random_between(&random, -TURN_JITTER, TURN_JITTER);
    return (Corner){time, tx_random_unit(&random)};
}

/* Times count from the start, before which an LFO's first corners may lie. */
static Corner corner_at(const TxModulator *modulator, int64_t n)
{
    const int64_t count = points_a_period(modulator);
    const int64_t period = n / count;
    const double part = (double)(n % count) / (double)count;
    if (modulator->form == TX_FORM_WANDER) {
        const Corner from = turning_point(modulator, period);
        const Corner to = turning_point(modulator, period + 1);
        return (Corner){from.time + (to.time - from.time) * part,
                        from.share + (to.share - from.share) * raised_cosine(part / 2)};
    }
    const Corner corner = modulator->shape == TX_LFO_SINE
                              ? (Corner){part, raised_cosine(part)}
                              : shapes[modulator->shape].corners[n % count];
    return (Corner){(double)period + corner.time - modulator->phase, corner.share};
}

static double value_of(const TxModulator *modulator, double share)
{
    return share == 1 ? modulator->high
                      : modulator->low + (modulator->high - modulator->low) * share;
}

static TxPoint point_at(const TxModulator *modulator, int64_t n, int rate_hz)
{
    const Corner corner = corner_at(modulator, n);
    return (TxPoint){modulator->start + tx_frames(corner.time * modulator->period_s, rate_hz),
                     value_of(modulator, corner.share)};
}

static double first_value(const TxModulator *modulator)
{
    const double phase = modulator->phase;
    const double shares[] = {[TX_LFO_SINE] = raised_cosine(phase),
                             [TX_LFO_TRIANGLE] = 1 - fabs(1 - 2 * phase),
                             [TX_LFO_SAW] = phase,
                             [TX_LFO_SQUARE] = 2 * phase};
    return value_of(modulator, modulator->form == TX_FORM_LFO ? shares[modulator->shape] : phase);
}

void tx_modulator_begin(TxModulator *modulator, TxPoint from, double slope, TxFrames glide)
{
    const double range = modulator->high - modulator->low;
    const double share = range == 0 ? 0 : TX_CLAMP((from.value - modulator->low) / range, 0, 1);
    const bool returning = slope * range < 0;
    const double sine = acos(1 - 2 * share) / (2 * M_PI);
    const double phases[] = {[TX_LFO_SINE] = returning ? 1 - sine : sine,
                             [TX_LFO_TRIANGLE] = returning ? 1 - share / 2 : share / 2,
                             [TX_LFO_SAW] = share < 1 ? share : 0,
                             [TX_LFO_SQUARE] = round(share) / 2};
    modulator->phase = modulator->form == TX_FORM_LFO ? phases[modulator->shape] : share;
    modulator->from = from;
    const bool is_there = fabs(first_value(modulator) - from.value) <= 1e-6 * fabs(range);
    modulator->start = from.frame + (is_there ? 0 : glide);
}

TxCurve tx_modulator_curve(const TxModulator *modulator, TxFrames now, int rate_hz)
{
    TX_ARRAY(TxPoint) curve = {0};
    bool complete = modulator->from.frame == modulator->start || TX_PUSH(curve, modulator->from);
    complete = complete && TX_PUSH(curve, (TxPoint){modulator->start, first_value(modulator)});
    int64_t n = 0;
    while (corner_at(modulator, n).time <= 0)
        n++;
    const double past_s = tx_seconds(now - modulator->start, rate_hz) - TX_MODULATOR_BEHIND_S;
    const int64_t past_periods = (int64_t)(past_s / modulator->period_s) - 1;
    n = TX_MAX(n, past_periods * points_a_period(modulator));
    const TxFrames until = now + tx_frames(TX_MODULATOR_AHEAD_S, rate_hz);
    while (complete && curve.items[curve.count - 1].frame < until)
        complete = TX_PUSH(curve, point_at(modulator, n++, rate_hz));
    if (complete)
        return (TxCurve){curve.items, curve.count};
    free(curve.items);
    return (TxCurve){0};
}

size_t tx_modulator_values(const TxModulator *modulator, TxValue values[TX_MODULATOR_VALUES])
{
    values[0] = tx_float(modulator->low);
    values[1] = tx_float(modulator->high);
    values[2] = tx_float(modulator->period_s);
    values[3] = (TxValue){'s', modulator->shape, tx_lfo_shape_names[modulator->shape]};
    return modulator->form == TX_FORM_LFO ? 4 : modulator->form == TX_FORM_WANDER ? 3 : 0;
}

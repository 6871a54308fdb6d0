#include "mix/limiter.h"

#include <string.h>

/* The hold outlasts half a cycle of 20 Hz, so that the gain does not ride a bass wave. */
static const double HOLD_S = 0.03;
static const double RECOVERY_S = 0.1;
/* A gain this near to 1 is 1, so that the limiter comes to rest. */
static const double AT_REST = 1 - 1e-5;

TxLimiter tx_limiter(int rate_hz)
{
    return (TxLimiter){
        .hold_frames = (int)tx_frames(HOLD_S, rate_hz) + TX_LOOK_AHEAD,
        .recovery = 1 / (RECOVERY_S * rate_hz),
        .gain = 1,
        .least_gain = 1,
        .allowed_gain = 1,
        .next_allowed_gain = 1,
    };
}

static float peak_entering(TxBus *buses, int channels, int frame)
{
    float peak = 0;
    for (int c = 0; c < channels; c++) {
        float *sample = tx_bus_input(&buses[c]) + frame;
        if (!isfinite(*sample))
            *sample = 0;
        peak = TX_MAX(peak, fabsf(*sample));
    }
    return peak;
}

static void follow_peak(TxLimiter *limiter, float peak, double ceiling)
{
    const double allowed = peak > ceiling ? ceiling / peak : 1;
    if (allowed < limiter->allowed_gain) {
        limiter->slope = fmax(limiter->slope, (limiter->gain - allowed) / TX_LOOK_AHEAD);
        limiter->allowed_gain = allowed;
        limiter->holding = limiter->hold_frames;
    } else {
        limiter->next_allowed_gain = fmin(limiter->next_allowed_gain, allowed);
    }
    if (limiter->holding > 0 && --limiter->holding == 0) {
        limiter->allowed_gain = limiter->next_allowed_gain;
        limiter->next_allowed_gain = 1;
        limiter->holding = limiter->allowed_gain < 1 ? limiter->hold_frames : 0;
    }

    if (limiter->gain > limiter->allowed_gain) {
        limiter->gain = fmax(limiter->allowed_gain, limiter->gain - limiter->slope);
        limiter->least_gain = fmin(limiter->least_gain, limiter->gain);
        return;
    }
    limiter->slope = 0;
    limiter->gain += (limiter->allowed_gain - limiter->gain) * limiter->recovery;
    if (limiter->allowed_gain == 1 && limiter->gain > AT_REST)
        limiter->gain = 1;
}

static void limit(TxLimiter *limiter, TxBus *buses, int channels, const float *ceilings, int count)
{
    for (int i = 0; i < count; i++) {
        follow_peak(limiter, peak_entering(buses, channels, i), ceilings ? ceilings[i] : 1);
        for (int c = 0; c < channels; c++) {
            const double sample = buses[c].samples[i] * limiter->gain;
            buses[c].samples[i] = (float)TX_CLAMP(sample, -1, 1);
        }
    }
}

void tx_limiter_run(TxLimiter *limiter, const TxKernels *kernels, TxBus *buses, int channels,
                    const float *ceilings, float *const *outputs, size_t offset, int count)
{
    bool needed = ceilings || limiter->gain < 1 || limiter->allowed_gain < 1;
    for (int c = 0; c < channels && !needed; c++)
        kernels->find_over(&needed, tx_bus_input(&buses[c]), count);
    if (needed)
        limit(limiter, buses, channels, ceilings, count);

    const size_t bytes = (size_t)count * sizeof(float);
    for (int c = 0; c < channels; c++) {
        if (outputs)
            memcpy(outputs[c] + offset, buses[c].samples, bytes);
        memmove(buses[c].samples, buses[c].samples + count, TX_LOOK_AHEAD * sizeof(float));
        memset(tx_bus_input(&buses[c]), 0, bytes);
    }
}

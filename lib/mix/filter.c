#include "mix/filter.h"

TX_INLINE float run_section(TxFilterType type, float g, float k, float scale, float state[2],
                            float x)
{
    const float high = (x - (g + k) * state[0] - state[1]) * scale;
    const float band = g * high + state[0];
    const float low = g * band + state[1];
    state[0] = g * high + band;
    state[1] = g * band + low;
    return type == TX_HIGHPASS ? high : low;
}

void tx_filter_run(const TxFilter *filter, TxFilterMemory *memory, const float *input,
                   float *samples, int count)
{
    const TxFilter local = *filter;
    TxFilterMemory now = *memory;
    for (int i = 0; i < count; i++) {
        const float g = tx_line_at(local.warped, i);
        const float k = tx_line_at(local.damping, i);
        const float scale = 1 / (1 + g * (g + k));
        float y = run_section(local.type, g, k, scale, now.states[0], input[i]);
        if (local.sections > 1)
            y = run_section(local.type, g, k, scale, now.states[1], y);
        const float wet = tx_line_at(local.wet, i);
        samples[i] = samples[i] * (1 - wet) + y * wet;
    }
    /* One bad sample must not silence a filter for good. */
    *memory = isfinite(now.states[0][1] + now.states[1][1]) ? now : (TxFilterMemory){0};
}

#include "runtime/input_history.h"

#include <float.h>
#include <stdlib.h>

TxInputHistory *tx_input_history_new(int channels, int rate_hz, TxFrames capacity)
{
    TxInputHistory *history =
        calloc(1, sizeof *history + (size_t)(capacity * channels) * sizeof(float));
    if (!history)
        return NULL;
    history->channels = channels;
    history->rate_hz = rate_hz;
    history->capacity = capacity;
    return history;
}

void tx_input_history_add(TxInputHistory *history, const float *interleaved, size_t frames)
{
    const TxFrames end = history->heard + (TxFrames)frames;
    while (history->heard < end) {
        const TxFrames at = history->heard % history->capacity;
        const TxFrames count = TX_MIN(end - history->heard, history->capacity - at);
        const TxFrames samples = count * history->channels;
        float *kept = history->samples + at * history->channels;
#pragma omp simd
        for (TxFrames i = 0; i < samples; i++)
            kept[i] = fabsf(interleaved[i]) <= FLT_MAX ? interleaved[i] : 0;
        interleaved += samples;
        history->heard += count;
    }
}

void tx_input_history_read(const TxInputHistory *history, int channel, TxSpan span, float *samples)
{
    const TxFrames oldest = TX_MAX(history->heard - history->capacity, 0);
    for (TxFrames frame = span.start; frame < span.end; frame++) {
        const bool kept = frame >= oldest && frame < history->heard;
        *samples++ =
            kept ? history->samples[frame % history->capacity * history->channels + channel] : 0;
    }
}

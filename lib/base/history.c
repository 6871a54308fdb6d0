#include "base/history.h"

#include <stdlib.h>

TxHistory *tx_history_new(int channels, int rate_hz, TxFrames capacity)
{
    TxHistory *history = calloc(1, sizeof *history + (size_t)(capacity * channels) * sizeof(float));
    if (!history)
        return NULL;
    history->channels = channels;
    history->rate_hz = rate_hz;
    history->capacity = capacity;
    return history;
}

void tx_history_add(TxHistory *history, const float *interleaved, size_t frames)
{
    const TxFrames size = history->capacity * history->channels;
    TxFrames at = history->heard % history->capacity * history->channels;
    for (size_t i = 0; i < frames * (size_t)history->channels; i++) {
        history->samples[at] = isfinite(interleaved[i]) ? interleaved[i] : 0;
        at = at + 1 < size ? at + 1 : 0;
    }
    history->heard += (TxFrames)frames;
}

void tx_history_read(const TxHistory *history, int channel, TxSpan span, float *samples)
{
    const TxFrames oldest = TX_MAX(history->heard - history->capacity, 0);
    for (TxFrames frame = span.start; frame < span.end; frame++) {
        const bool kept = frame >= oldest && frame < history->heard;
        *samples++ =
            kept ? history->samples[frame % history->capacity * history->channels + channel] : 0;
    }
}

#include "base/buffer.h"

#include <stdlib.h>
#include <string.h>

TxBuffer *tx_buffer_new(int channels, TxFrames frames, int rate_hz)
{
    const TxFrames stride = frames + 2 * (TxFrames)TX_BUFFER_MARGIN;
    if (channels < 1 || frames < 0 || (uint64_t)stride > SIZE_MAX / 8 / (size_t)channels)
        return NULL;
    TxBuffer *buffer = calloc(1, sizeof *buffer + (size_t)(channels * stride) * sizeof(float));
    if (!buffer)
        return NULL;
    buffer->channels = channels;
    buffer->rate_hz = rate_hz;
    buffer->frames = frames;
    buffer->stride = stride;
    buffer->samples = (float *)(buffer + 1) + TX_BUFFER_MARGIN;
    atomic_init(&buffer->references, 1);
    return buffer;
}

TxBuffer *tx_buffer_copy(const TxBuffer *buffer)
{
    TxBuffer *copy = tx_buffer_new(buffer->channels, buffer->frames, buffer->rate_hz);
    if (!copy)
        return NULL;
    copy->layout = buffer->layout;
    for (int channel = 0; channel < buffer->channels; channel++)
        memcpy(tx_buffer_channel(copy, channel), tx_buffer_channel(buffer, channel),
               (size_t)buffer->frames * sizeof(float));
    return copy;
}

TxBuffer *tx_buffer_ref(TxBuffer *buffer)
{
    if (buffer)
        atomic_fetch_add(&buffer->references, 1);
    return buffer;
}

void tx_buffer_unref(TxBuffer *buffer)
{
    if (buffer && atomic_fetch_sub(&buffer->references, 1) == 1)
        free(buffer);
}

bool tx_buffer_is_finite(const TxBuffer *buffer)
{
    for (int channel = 0; channel < buffer->channels; channel++) {
        const float *samples = tx_buffer_channel(buffer, channel);
        for (TxFrames frame = 0; frame < buffer->frames; frame++)
            if (!isfinite(samples[frame]))
                return false;
    }
    return true;
}

bool tx_buffer_is_silent(const TxBuffer *buffer, int channel, TxSpan span)
{
    for (TxFrames i = span.start; i < span.end; i++)
        if (tx_buffer_channel(buffer, channel)[i] != 0)
            return false;
    return true;
}

/* Sound in memory: filled once, then shared and never changed. */
#ifndef TX_BASE_BUFFER_H
#define TX_BASE_BUFFER_H

#include "base/common.h"

#include <stdatomic.h>

enum {
    TX_MAX_CHANNELS = 64,
    TX_MIN_SOUND_RATE_HZ = 1000,
    TX_MAX_SOUND_RATE_HZ = 768000,
    /* Frames before and after each channel that an interpolator may read. They start as zeros. */
    TX_BUFFER_MARGIN = 256,
};

/* What the channels of a sound are meant for, as dsp/layout.h has it; 0 for plain tracks. */
typedef uint32_t TxLayout;

typedef struct {
    int channels;
    int rate_hz;
    TxFrames frames;
    TxFrames stride; /* floats from one channel to the next */
    float *samples;  /* the first frame of the first channel */
    atomic_int references;
    TxLayout layout;
} TxBuffer;

/* Silence, with one reference. Returns NULL when out of memory. */
TxBuffer *tx_buffer_new(int channels, TxFrames frames, int rate_hz);
/* Likewise, with the same samples and layout. */
TxBuffer *tx_buffer_copy(const TxBuffer *buffer);

/* Any thread but the audio thread may take and drop references. Both accept NULL. */
TxBuffer *tx_buffer_ref(TxBuffer *buffer);
void tx_buffer_unref(TxBuffer *buffer);

bool tx_buffer_is_finite(const TxBuffer *buffer);
bool tx_buffer_is_silent(const TxBuffer *buffer, int channel, TxSpan span);

static inline float *tx_buffer_channel(const TxBuffer *buffer, int channel)
{
    return buffer->samples + channel * buffer->stride;
}

/* Points at frame `start` of each channel. */
static inline void tx_buffer_channels(const TxBuffer *buffer, TxFrames start,
                                      const float **channels)
{
    for (int channel = 0; channel < buffer->channels; channel++)
        channels[channel] = tx_buffer_channel(buffer, channel) + start;
}

/* The same, for whoever fills the buffer. */
static inline void tx_buffer_outputs(TxBuffer *buffer, TxFrames start, float **channels)
{
    for (int channel = 0; channel < buffer->channels; channel++)
        channels[channel] = tx_buffer_channel(buffer, channel) + start;
}

#endif

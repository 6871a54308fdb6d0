/* Changes the sample rate with libsoxr, in linear phase and without delay. */
#ifndef TX_DSP_RESAMPLE_H
#define TX_DSP_RESAMPLE_H

#include "base/buffer.h"

/* How long `frames` are at the other rate: one at least, unless there were none. */
TxFrames tx_resampled_frames(TxFrames frames, int from_hz, int to_hz);

/* A new reference: to `sound` itself if it has that rate already. NULL: out of memory. */
TxBuffer *tx_resample(TxBuffer *sound, int rate_hz);

/* The same for a stream. */
typedef struct TxResampler TxResampler;

/* Takes one array for each channel. Returns false to stop the stream. */
typedef bool TxSoundSink(void *context, const float *const *channels, size_t frames);

/* Between equal rates the samples pass untouched. Returns NULL when out of memory. */
TxResampler *tx_resampler_new(int channels, int from_hz, int to_hz, TxSoundSink *sink,
                              void *context);
void tx_resampler_free(TxResampler *resampler);

/* Both return false if the sink did, or when out of memory. By the end, the sink has had just
 * tx_resampled_frames(). */
bool tx_resampler_feed(TxResampler *resampler, const float *const *channels, size_t frames);
bool tx_resampler_finish(TxResampler *resampler);

/* A sink that fills a buffer from its start, and drops what does not fit. */
typedef struct {
    TxBuffer *buffer;
    TxFrames filled;
} TxFilling;

bool tx_fill_buffer(void *filling, const float *const *channels, size_t frames);

#endif

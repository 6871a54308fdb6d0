#include "dsp/resample.h"

#include <pthread.h>
#include <soxr.h>
#include <stdlib.h>
#include <string.h>

enum { CHUNK_FRAMES = 8192 };

struct TxResampler {
    int channels;
    int from_hz;
    int to_hz;
    TxSoundSink *sink;
    void *context;
    soxr_t soxr; /* NULL between equal rates */
    TxBuffer *chunk;
    TxFrames taken;
    TxFrames given;
};

TxFrames tx_resampled_frames(TxFrames frames, int from_hz, int to_hz)
{
    const TxFrames resampled = llround((double)frames * to_hz / from_hz);
    return frames > 0 ? TX_MAX(resampled, 1) : 0;
}

/* libsoxr sets up tables that all its resamplers share, without a lock of its own. */
static soxr_t create_soxr(int channels, int from_hz, int to_hz)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    const soxr_io_spec_t layout = soxr_io_spec(SOXR_FLOAT32_S, SOXR_FLOAT32_S);
    const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
    const soxr_runtime_spec_t one_thread = soxr_runtime_spec(1);
    pthread_mutex_lock(&lock);
    soxr_t soxr =
        soxr_create(from_hz, to_hz, (unsigned)channels, NULL, &layout, &quality, &one_thread);
    pthread_mutex_unlock(&lock);
    return soxr;
}

TxResampler *tx_resampler_new(int channels, int from_hz, int to_hz, TxSoundSink *sink,
                              void *context)
{
    TxResampler *resampler = malloc(sizeof *resampler);
    if (!resampler)
        return NULL;
    *resampler = (TxResampler){
        .channels = channels, .from_hz = from_hz, .to_hz = to_hz, .sink = sink, .context = context};
    if (from_hz == to_hz)
        return resampler;
    resampler->soxr = create_soxr(channels, from_hz, to_hz);
    resampler->chunk = tx_buffer_new(channels, CHUNK_FRAMES, to_hz);
    if (resampler->soxr && resampler->chunk)
        return resampler;
    tx_resampler_free(resampler);
    return NULL;
}

void tx_resampler_free(TxResampler *resampler)
{
    if (!resampler)
        return;
    soxr_delete(resampler->soxr);
    tx_buffer_unref(resampler->chunk);
    free(resampler);
}

/* One turn of libsoxr, from frame `*done` of the input on. NULL `channels` drain it. */
static bool convert(TxResampler *resampler, const float *const *channels, size_t frames,
                    size_t *done, size_t *made)
{
    const float *inputs[TX_MAX_CHANNELS];
    float *outputs[TX_MAX_CHANNELS];
    for (int channel = 0; channel < resampler->channels; channel++) {
        inputs[channel] = channels ? channels[channel] + *done : NULL;
        outputs[channel] = tx_buffer_channel(resampler->chunk, channel);
    }
    size_t used = 0;
    if (soxr_process(resampler->soxr, channels ? inputs : NULL, frames - *done, &used, outputs,
                     CHUNK_FRAMES, made))
        return false;
    *done += used;
    return true;
}

static bool pass_on(TxResampler *resampler, size_t frames)
{
    const float *channels[TX_MAX_CHANNELS];
    tx_buffer_channels(resampler->chunk, 0, channels);
    resampler->given += (TxFrames)frames;
    return resampler->sink(resampler->context, channels, frames);
}

bool tx_resampler_feed(TxResampler *resampler, const float *const *channels, size_t frames)
{
    if (resampler->from_hz == resampler->to_hz)
        return resampler->sink(resampler->context, channels, frames);
    resampler->taken += (TxFrames)frames;
    for (size_t done = 0, made = 0; done < frames;)
        if (!convert(resampler, channels, frames, &done, &made) || !pass_on(resampler, made))
            return false;
    return true;
}

bool tx_resampler_finish(TxResampler *resampler)
{
    if (resampler->from_hz == resampler->to_hz)
        return true;
    const TxBuffer *chunk = resampler->chunk;
    const TxFrames due =
        tx_resampled_frames(resampler->taken, resampler->from_hz, resampler->to_hz);
    while (resampler->given < due) {
        size_t done = 0;
        size_t made = 0;
        if (!convert(resampler, NULL, 0, &done, &made))
            return false;
        if (made == 0) {
            for (int channel = 0; channel < chunk->channels; channel++)
                *tx_buffer_channel(chunk, channel) = 0;
            made = 1;
        }
        if (!pass_on(resampler, TX_MIN(made, (size_t)(due - resampler->given))))
            return false;
    }
    return true;
}

bool tx_fill_buffer(void *filling, const float *const *channels, size_t frames)
{
    TxFilling *state = filling;
    const size_t fitting = TX_MIN(frames, (size_t)(state->buffer->frames - state->filled));
    for (int channel = 0; channel < state->buffer->channels; channel++)
        /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): each channel is given. */
        memcpy(tx_buffer_channel(state->buffer, channel) + state->filled, channels[channel],
               fitting * sizeof(float));
    state->filled += (TxFrames)fitting;
    return true;
}

TxBuffer *tx_resample(TxBuffer *sound, int rate_hz)
{
    if (sound->rate_hz == rate_hz)
        return tx_buffer_ref(sound);
    const float *channels[TX_MAX_CHANNELS];
    tx_buffer_channels(sound, 0, channels);
    const TxFrames frames = tx_resampled_frames(sound->frames, sound->rate_hz, rate_hz);
    TxFilling filling = {.buffer = tx_buffer_new(sound->channels, frames, rate_hz)};
    TxResampler *resampler =
        tx_resampler_new(sound->channels, sound->rate_hz, rate_hz, tx_fill_buffer, &filling);
    const bool done = filling.buffer && resampler &&
                      tx_resampler_feed(resampler, channels, (size_t)sound->frames) &&
                      tx_resampler_finish(resampler);
    tx_resampler_free(resampler);
    if (done)
        return filling.buffer;
    tx_buffer_unref(filling.buffer);
    return NULL;
}

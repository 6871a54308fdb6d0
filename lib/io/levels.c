#include "io/levels.h"

#include "dsp/layout.h"

#include <ebur128.h>
#include <stdlib.h>

enum { CLIP_SAMPLES = 3, PIECE_SAMPLES = 4096 };

/* The largest 16-bit sample lies just above this. */
static const float FULL_SCALE = 0.9999F;
/* An offset counts from 30 dB below the sound, where it adds a thousandth to the power, or from
 * -54 dBFS. It is steady if it is several times what the mean strays by along the sound. */
static const double LEAST_OFFSET_SHARE = 0.0316;
static const double LEAST_OFFSET = 0.002;
static const double STEADINESS = 3;
/* 60 dB below the loudest channel. */
static const double DEAD_SHARE = 0.001;
/* BS.1770 measures in blocks of this length. */
static const double LOUDNESS_BLOCK_S = 0.4;

static void count_clips(TxLevelMeter *meter, TxChannelMeter *channel, const float *samples,
                        size_t frames)
{
    for (size_t i = 0; i < frames; i++) {
        const float size = fabsf(samples[i]);
        channel->flat = size >= FULL_SCALE && size <= 1 ? channel->flat + 1 : 0;
        meter->clips += channel->flat == CLIP_SAMPLES;
        channel->flat = TX_MIN(channel->flat, CLIP_SAMPLES);
    }
}

static void measure(TxLevelMeter *meter, TxChannelMeter *channel, int segment, const float *samples,
                    size_t frames)
{
    double sum = 0;
    double squares = 0;
    float lowest = samples[0];
    float highest = samples[0];
#pragma omp simd reduction(+ : sum, squares) reduction(min : lowest) reduction(max : highest)
    for (size_t i = 0; i < frames; i++) {
        sum += samples[i];
        squares += samples[i] * samples[i];
        lowest = TX_MIN(lowest, samples[i]);
        highest = TX_MAX(highest, samples[i]);
    }
    const bool is_first = meter->frames[0] == 0;
    channel->sums[segment] += sum;
    channel->squares += squares;
    channel->lowest = is_first ? lowest : TX_MIN(channel->lowest, lowest);
    channel->highest = is_first ? highest : TX_MAX(channel->highest, highest);
    if (TX_MAX(highest, -lowest) >= FULL_SCALE)
        count_clips(meter, channel, samples, frames);
    else
        channel->flat = 0;
}

bool tx_level_meter_feed(void *meter, const float *const *channels, size_t frames)
{
    TxLevelMeter *self = meter;
    const TxFrames each = self->most_frames / TX_LEVEL_SEGMENTS + 1;
    size_t done = 0;
    for (int segment = 0; segment < TX_LEVEL_SEGMENTS; segment++) {
        const size_t taken = TX_MIN(frames - done, (size_t)(each - self->frames[segment]));
        for (int c = 0; taken > 0 && c < self->channels; c++)
            measure(self, &self->meters[c], segment, channels[c] + done, taken);
        self->frames[segment] += (TxFrames)taken;
        done += taken;
    }
    return true;
}

/* A slow swing, such as wind on a microphone makes, has a mean too, but that is no offset. */
static bool is_steady(const TxLevelMeter *meter, const TxChannelMeter *channel, double mean)
{
    double squares = 0;
    int count = 0;
    for (; count < TX_LEVEL_SEGMENTS && meter->frames[count] > 0; count++)
        squares += pow(channel->sums[count] / (double)meter->frames[count] - mean, 2);
    return count > 1 && meter->frames[0] > 1 && fabs(mean) > STEADINESS * sqrt(squares / count);
}

TxLevels tx_level_meter_read(const TxLevelMeter *meter)
{
    TxLevels levels = {.clips = meter->clips};
    double rms[TX_MAX_CHANNELS];
    for (int c = 0; c < meter->channels; c++) {
        const TxChannelMeter *channel = &meter->meters[c];
        double sum = 0;
        double frames = 0;
        for (int segment = 0; segment < TX_LEVEL_SEGMENTS; segment++) {
            sum += channel->sums[segment];
            frames += (double)meter->frames[segment];
        }
        const double mean = sum / frames;
        rms[c] = channel->lowest == channel->highest
                     ? 0
                     : sqrt(fmax(channel->squares / frames - mean * mean, 0));
        if (fabs(mean) > fmin(LEAST_OFFSET_SHARE * rms[c], LEAST_OFFSET) &&
            is_steady(meter, channel, mean))
            levels.offsets[c] = (float)mean;
        levels.peak = fmaxf(levels.peak, fmaxf(channel->highest - levels.offsets[c],
                                               levels.offsets[c] - channel->lowest));
        levels.rms = fmaxf(levels.rms, (float)rms[c]);
    }
    for (int c = 0; c < meter->channels; c++)
        levels.dead_channels |= (uint64_t)(rms[c] < DEAD_SHARE * levels.rms) << c;
    return levels;
}

struct TxLoudnessMeter {
    ebur128_state *state;
    TxFrames frames;
    float piece[PIECE_SAMPLES];
};

static int weighting_of(TxLayout layout, int channel)
{
    const TxLayout speaker = tx_layout_speaker(layout, channel);
    if (speaker == TX_LOW_FREQUENCY || (tx_layout_is_ambisonic(layout) && channel > 0))
        return EBUR128_UNUSED;
    return speaker & TX_SURROUNDS ? EBUR128_LEFT_SURROUND : EBUR128_CENTER;
}

TxLoudnessMeter *tx_loudness_meter_new(int channels, int rate_hz, TxLayout layout)
{
    TxLoudnessMeter *meter = calloc(1, sizeof *meter);
    if (meter)
        meter->state = ebur128_init((unsigned)channels, (unsigned long)rate_hz, EBUR128_MODE_I);
    if (!meter || !meter->state) {
        free(meter);
        return NULL;
    }
    for (int channel = 0; channel < channels; channel++)
        ebur128_set_channel(meter->state, (unsigned)channel, weighting_of(layout, channel));
    return meter;
}

bool tx_loudness_meter_feed(void *meter, const float *const *channels, size_t frames)
{
    TxLoudnessMeter *self = meter;
    const size_t count = self->state->channels;
    for (size_t done = 0, taken = 0; done < frames; done += taken) {
        taken = TX_MIN(frames - done, PIECE_SAMPLES / count);
        for (size_t channel = 0; channel < count; channel++)
            for (size_t i = 0; i < taken; i++)
                self->piece[i * count + channel] = channels[channel][done + i];
        if (ebur128_add_frames_float(self->state, self->piece, taken) != EBUR128_SUCCESS)
            return false;
    }
    self->frames += (TxFrames)frames;
    return true;
}

/* A sound shorter than a block counts as one with silence before it. */
double tx_loudness_meter_finish(TxLoudnessMeter *meter)
{
    double lufs = NAN;
    if (tx_seconds(meter->frames, (int)meter->state->samplerate) > LOUDNESS_BLOCK_S)
        ebur128_loudness_global(meter->state, &lufs);
    else
        ebur128_loudness_momentary(meter->state, &lufs);
    ebur128_destroy(&meter->state);
    free(meter);
    return lufs;
}

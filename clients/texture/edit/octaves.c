#include "clients/texture/edit/octaves.h"

#include "dsp/stft.h"

#include <stdlib.h>

static const double WINDOW_S = 0.015;
static const float EXPONENT = 0.3F;

static int window_size(int rate_hz)
{
    return 1 << (int)ceil(log2(WINDOW_S * rate_hz));
}

/* Counted down from half the rate, so the lowest takes what is left. */
static float octave_of(int bin, int size)
{
    return fmaxf(OCTAVES + log2f(((float)bin + 0.5F) / (float)(size + 2) * 2), 0);
}

bool measure_octaves(Place start, TxFrames frames, Octaves *octaves)
{
    const int size = window_size(start.sound->rate_hz);
    *octaves = (Octaves){.count = TX_MAX(frames / (size / 2) - 1, 0), .hop = size / 2};
    octaves->rows = calloc((size_t)octaves->count + 1, sizeof(Loudness));
    float *power = calloc((size_t)size, sizeof *power);
    TxStft stft = {0};
    TxStftFrame frame = {0};
    const bool ready = octaves->rows && power && tx_stft_open(&stft, size) &&
                       tx_stft_frame_open(&frame, &stft, start.sound->channels);
    for (TxFrames n = 0; ready && n < octaves->count; n++) {
        float *row = octaves->rows[n].of;
        tx_stft_read(&frame, start.sound, start.at + (n + 1) * octaves->hop);
        tx_stft_power(&frame, power);
        for (int bin = 0; bin < stft.bins; bin++)
            row[(int)octave_of(bin, size)] += power[bin];
        for (int octave = 0; octave < OCTAVES; octave++)
            row[octave] = powf(row[octave], EXPONENT);
    }
    tx_stft_frame_close(&frame);
    tx_stft_close(&stft);
    free(power);
    return ready;
}

Loudness mean_loudness(const Loudness *rows, TxFrames count)
{
    Loudness mean = {0};
    for (TxFrames n = 0; n < count; n++)
        for (int octave = 0; octave < OCTAVES; octave++)
            mean.of[octave] += rows[n].of[octave] / (float)count;
    return mean;
}

Loudness loudness_between(const Loudness ends[2], float along)
{
    Loudness between;
    for (int octave = 0; octave < OCTAVES; octave++)
        between.of[octave] = (1 - along) * ends[0].of[octave] + along * ends[1].of[octave];
    return between;
}

float loudness_distance(const Loudness *some, const Loudness *others, TxFrames count)
{
    float sum = 0;
    for (TxFrames n = 0; n < count; n++) {
        for (int octave = 0; octave < OCTAVES; octave++) {
            const float difference = some[n].of[octave] - others[n].of[octave];
            sum += difference * difference;
        }
    }
    return sum / (float)TX_MAX(count, 1);
}

/* Along straight lines between the middles of the octaves. */
static float gain_at(const Loudness *ratios, float octave)
{
    const float at = TX_CLAMP(octave - 0.5F, 0, OCTAVES - 1);
    const int below = TX_MIN((int)at, OCTAVES - 2);
    const float *pair = ratios->of + below;
    return powf(pair[0] + (pair[1] - pair[0]) * (at - (float)below), 0.5F / EXPONENT);
}

bool scale_octaves(Place start, const Loudness ratios[2], TxBuffer *output)
{
    const int size = window_size(output->rate_hz);
    TxStft stft = {0};
    TxStftFrame frame = {0};
    const bool ready =
        tx_stft_open(&stft, size) && tx_stft_frame_open(&frame, &stft, output->channels);
    for (TxFrames centre = -size / 2; ready && centre < output->frames + size / 2;
         centre += size / TX_STFT_OVERLAP) {
        const float along = TX_CLAMP((float)centre / (float)output->frames, 0, 1);
        const Loudness now = loudness_between(ratios, along);
        tx_stft_read(&frame, start.sound, start.at + centre);
        for (int bin = 0; bin < stft.bins; bin++) {
            const float gain = gain_at(&now, octave_of(bin, size));
            for (int c = 0; c < output->channels; c++)
                frame.spectra[c][bin] *= gain;
        }
        tx_stft_add(&frame, output, centre);
    }
    tx_stft_frame_close(&frame);
    tx_stft_close(&stft);
    return ready;
}

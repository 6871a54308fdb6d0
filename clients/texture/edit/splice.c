#include "clients/texture/edit/splice.h"

#include "dsp/stft.h"

#include <stdlib.h>
#include <string.h>

static const double WINDOW_S = 0.04;
/* Unrelated noise shows about 0.3 over a splice, and a steady partial nearly 1. */
static const float COHERENT = 0.7F;
static const float MOST_TURN = 1.25F * (float)M_PI;
static const float LEAST_CORRELATION = -0.5F;
static const float CEILING = 0.99F;
static const double PEAK_DIP_S = 0.005;

/* How the two sounds compare in one bin of one channel. */
typedef struct {
    float complex cross;
    float powers[2];
    float turn;        /* of its phase, along the splice */
    float correlation; /* after that */
} Bin;

typedef struct {
    Place sides[2];
    TxFrames frames;
    TxStft stft;
    TxStftFrame spectra[2];
    Bin *bins;
} Splicer;

void copy_frames(Place from, TxFrames frames, Place output)
{
    for (int c = 0; c < output.sound->channels; c++)
        memmove(tx_buffer_channel(output.sound, c) + output.at,
                tx_buffer_channel(from.sound, c) + from.at, (size_t)frames * sizeof(float));
}

static void read_both(Splicer *splicer, TxFrames centre)
{
    for (int side = 0; side < 2; side++)
        tx_stft_read(&splicer->spectra[side], splicer->sides[side].sound,
                     splicer->sides[side].at + centre);
}

static void compare(Splicer *splicer)
{
    const int size = splicer->stft.size;
    for (TxFrames centre = size / 2; centre <= splicer->frames - size / 2;
         centre += size / TX_STFT_OVERLAP) {
        read_both(splicer, centre);
        Bin *bin = splicer->bins;
        for (int c = 0; c < splicer->spectra[0].channels; c++) {
            for (int k = 0; k < splicer->stft.bins; k++, bin++) {
                const float complex from = splicer->spectra[0].spectra[c][k];
                const float complex to = splicer->spectra[1].spectra[c][k];
                bin->cross += tx_times(to, conjf(from));
                bin->powers[0] += crealf(tx_times(from, conjf(from)));
                bin->powers[1] += crealf(tx_times(to, conjf(to)));
            }
        }
    }
}

/* A partial that both hold could cancel itself, so its phase turns from the one's to the other's.
 * All its bins must turn the same way round. */
static void plan_turns(Bin *bins, int count)
{
    float below = 0;
    for (Bin *bin = bins; bin < bins + count; below = bin++->turn) {
        const float both = sqrtf(bin->powers[0]) * sqrtf(bin->powers[1]);
        const float complex coherence = both > 0 ? bin->cross / both : 0;
        bin->correlation = fmaxf(crealf(coherence), LEAST_CORRELATION);
        if (cabsf(coherence) <= COHERENT)
            continue;
        const float nearest = below + remainderf(cargf(coherence) - below, 2 * (float)M_PI);
        bin->turn = fabsf(nearest) < MOST_TURN ? nearest : cargf(coherence);
        bin->correlation = cabsf(coherence);
    }
}

static float complex blend(const Bin *bin, float complex from, float complex to, float progress)
{
    const float fall = cosf((float)M_PI_2 * progress);
    const float rise = sinf((float)M_PI_2 * progress);
    return (fall * tx_times(from, cexpf(I * bin->turn * progress)) +
            rise * tx_times(to, cexpf(I * bin->turn * (progress - 1)))) /
           sqrtf(1 + 2 * fall * rise * bin->correlation);
}

/* Each window that reaches beyond an end holds one sound alone, and so gives it back unchanged. */
static void crossfade(Splicer *splicer, TxBuffer *mixed)
{
    const TxFrames size = splicer->stft.size;
    for (TxFrames centre = -size / 2; centre < splicer->frames + size / 2;
         centre += size / TX_STFT_OVERLAP) {
        const TxFrames start = centre - size / 2;
        const float linear = TX_CLAMP((float)start / (float)(splicer->frames - size), 0, 1);
        const float progress = linear * linear * (3 - 2 * linear);
        read_both(splicer, centre);
        const Bin *bin = splicer->bins;
        for (int c = 0; c < mixed->channels; c++) {
            float complex *spectrum = splicer->spectra[0].spectra[c];
            for (int k = 0; k < splicer->stft.bins; k++)
                spectrum[k] =
                    blend(bin++, spectrum[k], splicer->spectra[1].spectra[c][k], progress);
        }
        tx_stft_add(&splicer->spectra[0], mixed, centre);
    }
}

/* Two loud sounds together can pass full scale where neither does alone. */
static void dip_peaks(const Splicer *splicer, TxBuffer *mixed, int channel)
{
    float ceiling = CEILING;
    for (const Place *side = splicer->sides; side < splicer->sides + 2; side++)
        for (TxFrames i = 0; i < mixed->frames; i++)
            ceiling = fmaxf(ceiling, fabsf(tx_buffer_channel(side->sound, channel)[side->at + i]));
    float *samples = tx_buffer_channel(mixed, channel);
    for (TxFrames peak = 0; peak < mixed->frames; peak++) {
        if (fabsf(samples[peak]) <= ceiling)
            continue;
        const float depth = 1 - ceiling / fabsf(samples[peak]);
        const TxFrames reach =
            TX_MIN(tx_frames(PEAK_DIP_S, mixed->rate_hz), TX_MIN(peak + 1, mixed->frames - peak));
        for (TxFrames i = 1 - reach; i < reach; i++)
            samples[peak + i] *= 1 - depth * (1 + cosf((float)M_PI * (float)i / (float)reach)) / 2;
    }
}

bool splice(Place from, Place to, TxFrames frames, Place output)
{
    const int channels = output.sound->channels;
    int size = TX_STFT_OVERLAP;
    while (size < WINDOW_S * output.sound->rate_hz && 8 * (TxFrames)size <= frames)
        size *= 2;
    Splicer splicer = {.sides = {from, to}, .frames = frames};
    TxBuffer *mixed = tx_buffer_new(channels, frames, output.sound->rate_hz);
    splicer.bins = calloc((size_t)channels * (size_t)(size / 2 + 1), sizeof(Bin));
    const bool ready = mixed && splicer.bins && tx_stft_open(&splicer.stft, size) &&
                       tx_stft_frame_open(&splicer.spectra[0], &splicer.stft, channels) &&
                       tx_stft_frame_open(&splicer.spectra[1], &splicer.stft, channels);
    if (ready) {
        compare(&splicer);
        plan_turns(splicer.bins, channels * splicer.stft.bins);
        crossfade(&splicer, mixed);
        for (int c = 0; c < channels; c++)
            dip_peaks(&splicer, mixed, c);
        copy_frames((Place){mixed, 0}, frames, output);
    }
    for (int side = 0; side < 2; side++)
        tx_stft_frame_close(&splicer.spectra[side]);
    tx_stft_close(&splicer.stft);
    free(splicer.bins);
    tx_buffer_unref(mixed);
    return ready;
}

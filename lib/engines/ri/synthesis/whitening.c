#include "engines/ri/synthesis/whitening.h"

#include "engines/ri/loss/stft.h"

#include <math.h>
#include <stdlib.h>

/* Bins this far under the strongest, -90 dB, hold nothing worth raising. */
static const float FLOOR = 1e-9F;

struct TxRiWhitening {
    TxRiLayout layout;
    TxFft *forward;
    TxFft *inverse;
    float complex *spectrum; /* of a whole channel */
    float complex *response; /* of the filter that colours, at the same bins */
};

/* Welch's method, scaled so that white noise has its variance in every bin. */
static bool measure(TxRiWhitening *whitening, const float *sound, float *powers)
{
    const TxRiLayout *layout = &whitening->layout;
    const int columns = layout->frames / (layout->window / 2);
    const float scale = 8.0F / 3 / layout->window / columns / layout->channels;
    float *spectrum = (float *)whitening->spectrum;
    TxRiStft stft;
    const bool open = tx_ri_stft_open(&stft, TX_RI_HANN, layout->window, layout->frames);
    for (int channel = 0; open && channel < layout->channels; channel++)
        for (int column = 0; column < columns; column++) {
            tx_ri_stft_read(&stft, sound + channel * layout->frames, column, spectrum);
            for (int bin = 0; bin < layout->bins; bin++)
                powers[bin] += scale * (spectrum[2 * bin] * spectrum[2 * bin] +
                                        spectrum[2 * bin + 1] * spectrum[2 * bin + 1]);
        }
    tx_ri_stft_close(&stft);

    float strongest = 0;
    for (int bin = 0; bin < layout->bins; bin++)
        strongest = fmaxf(strongest, powers[bin]);
    for (int bin = 0; bin <= layout->bins; bin++)
        powers[bin] += FLOOR * strongest;
    return open;
}

/* The filter of minimum phase with these powers: its cepstrum is that of the magnitudes, folded
 * onto positive times. */
static void design(TxRiWhitening *whitening, const float *powers)
{
    float *cepstrum = (float *)whitening->spectrum;
    const TxRiLayout *layout = &whitening->layout;
    const int half = layout->frames / 2;
    for (int i = 0; i <= half; i++) {
        const double place = (double)i * layout->window / layout->frames;
        const int bin = (int)place;
        const float below = sqrtf(powers[bin]);
        const float size = below + (float)(place - bin) * (sqrtf(powers[bin + 1]) - below);
        whitening->response[i] = logf(size) / (float)layout->frames;
    }
    tx_fft_run(whitening->inverse, whitening->response, cepstrum);
    for (int i = 1; i < half; i++) {
        cepstrum[i] *= 2;
        cepstrum[layout->frames - i] = 0;
    }
    tx_fft_run(whitening->forward, cepstrum, whitening->response);
    for (int i = 0; i <= half; i++)
        whitening->response[i] = cexpf(whitening->response[i]);
}

TxRiWhitening *tx_ri_whitening_new(const TxRiLayout *layout, const float *sound)
{
    TxRiWhitening *whitening = malloc(sizeof *whitening);
    if (!whitening)
        return NULL;
    *whitening = (TxRiWhitening){
        .layout = *layout,
        .forward = tx_fft_new(TX_FFT_REAL_FORWARD, layout->frames),
        .inverse = tx_fft_new(TX_FFT_REAL_INVERSE, layout->frames),
        .spectrum = tx_fft_allocate(layout->frames / 2 + 1, sizeof(float complex)),
        .response = tx_fft_allocate(layout->frames / 2 + 1, sizeof(float complex)),
    };
    float *powers = calloc(layout->bins + 1, sizeof *powers); /* and one to spare */
    const bool ready = whitening->forward && whitening->inverse && whitening->spectrum &&
                       whitening->response && powers && measure(whitening, sound, powers);
    if (ready)
        design(whitening, powers);
    free(powers);
    if (ready)
        return whitening;
    tx_ri_whitening_free(whitening);
    return NULL;
}

void tx_ri_whitening_free(TxRiWhitening *whitening)
{
    if (!whitening)
        return;
    tx_fft_free(whitening->forward);
    tx_fft_free(whitening->inverse);
    free(whitening->spectrum);
    free(whitening->response);
    free(whitening);
}

static void filter(TxRiWhitening *whitening, float *sound, bool inverse)
{
    const TxRiLayout *layout = &whitening->layout;
    for (int channel = 0; channel < layout->channels; channel++) {
        tx_fft_run(whitening->forward, sound + channel * layout->frames, whitening->spectrum);
        for (int i = 0; i <= layout->frames / 2; i++) {
            const float complex gain = whitening->response[i];
            const float power = crealf(gain) * crealf(gain) + cimagf(gain) * cimagf(gain);
            whitening->spectrum[i] *=
                (inverse ? conjf(gain) / power : gain) / (float)layout->frames;
        }
        tx_fft_run(whitening->inverse, whitening->spectrum, sound + channel * layout->frames);
    }
}

void tx_ri_whitening_apply(TxRiWhitening *whitening, float *sound)
{
    filter(whitening, sound, true);
}

void tx_ri_whitening_undo(TxRiWhitening *whitening, float *sound)
{
    filter(whitening, sound, false);
}

#include "engines/ri/colour.h"

#include "engines/ri/stft.h"

#include <math.h>
#include <stdlib.h>

/* Bins this far under the strongest, -90 dB, hold nothing worth raising. */
static const float FLOOR = 1e-9F;

struct TxRiColour {
    TxRiLayout layout;
    TxFft *forward;
    TxFft *inverse;
    float *spectrum; /* of a whole channel */
    float *powers;   /* at the bins of the layout, and one to spare */
};

/* Welch's method, scaled so that white noise has its variance in every bin. */
static bool measure(TxRiColour *colour, const float *sound)
{
    const TxRiLayout *layout = &colour->layout;
    const int columns = layout->frames / (layout->window / 2);
    const float scale = 8.0F / 3 / layout->window / columns / layout->channels;
    const float *spectrum = colour->spectrum;
    TxRiStft stft;
    const bool open = tx_ri_stft_open(&stft, TX_RI_HANN, layout->window, layout->frames);
    for (int channel = 0; open && channel < layout->channels; channel++)
        for (int column = 0; column < columns; column++) {
            tx_ri_stft_read(&stft, sound + channel * layout->frames, column, colour->spectrum);
            for (int bin = 0; bin < layout->bins; bin++)
                colour->powers[bin] += scale * (spectrum[2 * bin] * spectrum[2 * bin] +
                                                spectrum[2 * bin + 1] * spectrum[2 * bin + 1]);
        }
    tx_ri_stft_close(&stft);

    float strongest = 0;
    for (int bin = 0; bin < layout->bins; bin++)
        strongest = fmaxf(strongest, colour->powers[bin]);
    for (int bin = 0; bin <= layout->bins; bin++)
        colour->powers[bin] += FLOOR * strongest;
    return open;
}

TxRiColour *tx_ri_colour_new(const TxRiLayout *layout, const float *sound)
{
    TxRiColour *colour = malloc(sizeof *colour);
    if (!colour)
        return NULL;
    *colour = (TxRiColour){
        .layout = *layout,
        .forward = tx_fft_new(TX_FFT_REAL_FORWARD, layout->frames),
        .inverse = tx_fft_new(TX_FFT_REAL_INVERSE, layout->frames),
        .spectrum = tx_fft_allocate(layout->frames / 2 + 1, sizeof(float complex)),
        .powers = tx_fft_allocate(layout->bins + 1, sizeof(float)),
    };
    if (colour->forward && colour->inverse && colour->spectrum && colour->powers &&
        measure(colour, sound))
        return colour;
    tx_ri_colour_free(colour);
    return NULL;
}

void tx_ri_colour_free(TxRiColour *colour)
{
    if (!colour)
        return;
    tx_fft_free(colour->forward);
    tx_fft_free(colour->inverse);
    free(colour->spectrum);
    free(colour->powers);
    free(colour);
}

static void filter(TxRiColour *colour, float *sound, bool inverse)
{
    const TxRiLayout *layout = &colour->layout;
    for (int channel = 0; channel < layout->channels; channel++) {
        tx_fft_run(colour->forward, sound + channel * layout->frames, colour->spectrum);
        for (int i = 0; i <= layout->frames / 2; i++) {
            const double place = (double)i * layout->window / layout->frames;
            const int bin = (int)place;
            const float below = sqrtf(colour->powers[bin]);
            const float size =
                below + (float)(place - bin) * (sqrtf(colour->powers[bin + 1]) - below);
            const float gain = (inverse ? 1 / size : size) / (float)layout->frames;
            colour->spectrum[2 * i] *= gain;
            colour->spectrum[2 * i + 1] *= gain;
        }
        tx_fft_run(colour->inverse, colour->spectrum, sound + channel * layout->frames);
    }
}

void tx_ri_colour_remove(TxRiColour *colour, float *sound)
{
    filter(colour, sound, true);
}

void tx_ri_colour_restore(TxRiColour *colour, float *sound)
{
    filter(colour, sound, false);
}

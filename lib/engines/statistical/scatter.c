/* Where the side starts: noise that follows the middle's events, as a diffuse sound's does. As far
 * as the source's events are not shared by both channels, each event of the middle is instead sent
 * whole to the left or to the right. */
#include "dsp/fft.h"
#include "engines/statistical/arithmetic.h"
#include "engines/statistical/bend.h"
#include "engines/statistical/synthesis.h"

#include <stdlib.h>

/* Events are told apart by the envelopes' sum below this rate. */
static const double FASTEST_EVENT_HZ = 60;
/* One begins, and is whole, at these heights of that sum, in deviations from its mean. */
static const float EVENT_BEGINS = -0.4F;
static const float EVENT_WHOLE = 0.1F;
/* How often an event goes to the side that has had less, so that a block keeps its balance. */
static const double FAIRNESS = 0.8;

typedef struct {
    TxSynthesis *synthesis;
    TxFft *forward;
    TxFft *inverse;
    float complex *spectrum;
    float *samples;
    float *places; /* from -1 to 1 during an event, and 0 between events */
} Scatter;

static double event_share(const TxSynthesis *synthesis, int band)
{
    const double variance = pow(synthesis->texture->statistics.band[band].variance, 2);
    return fmin(tx_events_below(synthesis->events, band, TX_ENVELOPE_RATE_HZ) / (variance + 1e-12),
                1);
}

/* The share of the side's power that comes from whole events, while there is one. */
static double unshared(const TxSynthesis *synthesis, int band)
{
    const TxImage *image = &synthesis->texture->images[band];
    const double share = event_share(synthesis, band);
    const double if_all_shared = share + (1 - share) * tx_image_of_noise(image).shared;
    const double missing = TX_CLAMP((if_all_shared - image->shared) / (share + 0.1), 0, 1);
    return (1 - pow(1 - missing, 2)) * fmin(2 * share, 1);
}

static void place_events(const Scatter *scatter)
{
    TxSynthesis *synthesis = scatter->synthesis;
    const TxFilterBank *bank = synthesis->bank;
    double variance = 1e-30;
    for (size_t bin = 1; bin * bank->step_hz < FASTEST_EVENT_HZ; bin++) {
        const float gain = cos(M_PI_2 * bin * bank->step_hz / FASTEST_EVENT_HZ);
        for (int band = 0; band < bank->bands; band++)
            scatter->spectrum[bin] +=
                gain * synthesis->input_guide->envelopes[band * bank->stride + bin];
        variance += 2 * tx_squared(scatter->spectrum[bin]);
    }
    tx_fft_run(scatter->inverse, scatter->spectrum, scatter->places);
    double excess = 0;
    float side = 0;
    for (size_t t = 0; t < bank->length; t++) {
        const float above = scatter->places[t] / sqrt(variance) - EVENT_BEGINS;
        if (above <= 0)
            side = 0;
        else if (side == 0)
            side = (excess > 0) == (tx_random_unit(&synthesis->random) < FAIRNESS) ? -1 : 1;
        excess += side * above * above;
        scatter->places[t] = side * fminf(above / (EVENT_WHOLE - EVENT_BEGINS), 1);
    }
}

/* Adds a band of `block` to the side, under the compressed envelope in `samples`. */
static void add_band(const Scatter *scatter, int band, const float complex *block, float gain)
{
    const TxSynthesis *synthesis = scatter->synthesis;
    const float scale = powf(gain, TX_COMPRESSION) / synthesis->bank->length;
    for (size_t t = 0; t < synthesis->bank->length; t++)
        scatter->samples[t] *= scale;
    tx_fft_run(scatter->forward, scatter->samples, scatter->spectrum);
    tx_cochlea_modulate(synthesis->input_guide->cochlea, band, block, scatter->spectrum,
                        synthesis->side);
}

static void add_noise(const Scatter *scatter, int band, float whole)
{
    const TxSynthesis *synthesis = scatter->synthesis;
    const TxFilterBank *bank = synthesis->bank;
    float complex *envelope = synthesis->input_guide->envelopes + band * bank->stride;
    const float mean = crealf(envelope[0]);
    const float depth = sqrt(event_share(synthesis, band));
    tx_fft_run(scatter->inverse, envelope, scatter->samples);
    for (size_t t = 0; t < bank->length; t++)
        scatter->samples[t] = TX_MAX(1 + depth * (scatter->samples[t] / mean - 1), 0);
    const double power = tx_expanded_power(scatter->samples, bank->length);
    for (size_t t = 0; t < bank->length; t++)
        scatter->samples[t] *= tx_power_of(
            1.0001F - whole * scatter->places[t] * scatter->places[t], TX_COMPRESSION / 2);
    add_band(scatter, band, synthesis->input_guide->block, 1 / sqrt(power));
}

/* An envelope cannot be negative, so this adds the middle once too often. */
static void add_events(const Scatter *scatter, int band, float whole)
{
    const float reach = sqrtf(whole);
    for (size_t t = 0; t < scatter->synthesis->bank->length; t++)
        scatter->samples[t] = tx_power_of(1.0001F + reach * scatter->places[t], TX_COMPRESSION);
    add_band(scatter, band, scatter->synthesis->middle, 1);
}

TxStatus tx_scatter(TxSynthesis *synthesis)
{
    const TxFilterBank *bank = synthesis->bank;
    const Scatter scatter = {
        synthesis,
        tx_fft_new(TX_FFT_REAL_FORWARD, bank->length),
        tx_fft_new(TX_FFT_REAL_INVERSE, bank->length),
        tx_fft_allocate(bank->stride, sizeof(float complex)),
        tx_fft_allocate(bank->length, sizeof(float)),
        tx_fft_allocate(bank->length, sizeof(float)),
    };
    const bool ready =
        scatter.forward && scatter.inverse && scatter.spectrum && scatter.samples && scatter.places;
    if (ready) {
        tx_synthesis_hear(synthesis);
        place_events(&scatter);
        for (size_t bin = 0; bin < bank->bins; bin++) {
            synthesis->input_guide->block[bin] =
                synthesis->deviations[bin] * tx_random_phasor(&synthesis->random);
            synthesis->side[bin] = -synthesis->middle[bin];
        }
        for (int band = 0; band < bank->bands; band++) {
            add_noise(&scatter, band, unshared(synthesis, band));
            add_events(&scatter, band, unshared(synthesis, band));
        }
    }
    tx_fft_free(scatter.forward);
    tx_fft_free(scatter.inverse);
    free(scatter.spectrum);
    free(scatter.samples);
    free(scatter.places);
    return ready ? TX_OK : TX_NO_MEMORY;
}

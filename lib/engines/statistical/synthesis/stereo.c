#include "engines/statistical/synthesis/stereo.h"

#include "dsp/fft.h"
#include "engines/statistical/auditory/fast_math.h"
#include "engines/statistical/model/transform.h"

#include <stdlib.h>

/* Events are told apart by the envelopes' sum below this rate. */
static const double FASTEST_EVENT_HZ = 60;
/* One begins, and is whole, at these heights of that sum, in deviations from its mean. */
static const float EVENT_BEGINS = -0.4F;
static const float EVENT_WHOLE = 0.1F;
/* How often an event goes to the side that has had less, so that a block keeps its balance. */
static const double FAIRNESS = 0.8;
/* Clicks stand so clearly apart that, each sent whole to one side, they would leave the channels
 * loud by turns, where independent ones are sometimes loud together. */
static const double MOST_UNSHARED = 0.8;

enum {
    CHANNEL_CLASSES =
        1 << TX_STAT_MEAN | 1 << TX_STAT_VARIANCE | 1 << TX_STAT_C | 1 << TX_STAT_MODPOWER,
};

/* With less than this in every band, 17 dB below the mid, there is nothing to descend on. */
static const float LEAST_WIDTH = 0.02F;

typedef struct {
    TxSynthesis *synthesis;
    TxFft *forward;
    TxFft *inverse;
    float complex *spectrum;
    float *samples;
    float *places; /* from -1 to 1 during an event, and 0 between events */
} Panning;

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
    const double most = synthesis->details[0].clicks ? MOST_UNSHARED : 1;
    return most * (1 - pow(1 - missing, 2)) * fmin(2 * share, 1);
}

static void place_events(const Panning *panning)
{
    TxSynthesis *synthesis = panning->synthesis;
    const TxFilterBank *bank = synthesis->bank;
    double variance = 1e-30;
    for (size_t bin = 1; bin * bank->step_hz < FASTEST_EVENT_HZ; bin++) {
        const float gain = cos(M_PI_2 * bin * bank->step_hz / FASTEST_EVENT_HZ);
        for (int band = 0; band < bank->bands; band++)
            panning->spectrum[bin] +=
                gain * synthesis->channel->envelopes[band * bank->stride + bin];
        variance += 2 * tx_squared(panning->spectrum[bin]);
    }
    tx_fft_run(panning->inverse, panning->spectrum, panning->places);
    double excess = 0;
    float side = 0;
    for (size_t t = 0; t < bank->length; t++) {
        const float above = panning->places[t] / sqrt(variance) - EVENT_BEGINS;
        if (above <= 0)
            side = 0;
        else if (side == 0)
            side = (excess > 0) == (tx_random_unit(&synthesis->random) < FAIRNESS) ? -1 : 1;
        excess += side * above * above;
        panning->places[t] = side * fminf(above / (EVENT_WHOLE - EVENT_BEGINS), 1);
    }
}

/* Adds the band that the cochlea holds to the side, under the compressed envelope in `samples`. */
static void add_band(const Panning *panning, int band, float gain)
{
    const TxSynthesis *synthesis = panning->synthesis;
    const float scale = powf(gain, TX_COMPRESSION) / synthesis->bank->length;
#pragma omp simd
    for (size_t t = 0; t < synthesis->bank->length; t++)
        panning->samples[t] *= scale;
    tx_fft_run(panning->forward, panning->samples, panning->spectrum);
    tx_cochlea_modulate(synthesis->channel->cochlea, band, panning->spectrum, synthesis->side);
}

static void add_noise(const Panning *panning, int band, float whole)
{
    const TxSynthesis *synthesis = panning->synthesis;
    const TxFilterBank *bank = synthesis->bank;
    float complex *envelope = synthesis->channel->envelopes + band * bank->stride;
    const float mean = crealf(envelope[0]);
    const float depth = sqrt(event_share(synthesis, band));
    tx_fft_run(panning->inverse, envelope, panning->samples);
#pragma omp simd
    for (size_t t = 0; t < bank->length; t++)
        panning->samples[t] = TX_MAX(1 + depth * (panning->samples[t] / mean - 1), 0);
    const double power = tx_expanded_power(panning->samples, bank->length);
#pragma omp simd
    for (size_t t = 0; t < bank->length; t++)
        panning->samples[t] *= tx_power_of(
            1.0001F - whole * panning->places[t] * panning->places[t], TX_COMPRESSION / 2);
    tx_cochlea_filter(synthesis->channel->cochlea, band, synthesis->channel->block);
    add_band(panning, band, 1 / sqrt(power));
}

/* While the cochlea holds the mid. An envelope cannot be negative, so this adds it once too often.
 */
static void add_events(const Panning *panning, int band, float whole)
{
    const float reach = sqrtf(whole);
#pragma omp simd
    for (size_t t = 0; t < panning->synthesis->bank->length; t++)
        panning->samples[t] = tx_power_of(1.0001F + reach * panning->places[t], TX_COMPRESSION);
    add_band(panning, band, 1);
}

/* A first side, with about the mid's power and none of the mid itself: noise that follows the mid's
 * events, as a diffuse sound's does. As far as the source's events are not shared by both channels,
 * each event of the mid is instead sent whole to the left or to the right. */
static TxStatus start_side(TxSynthesis *synthesis)
{
    const TxFilterBank *bank = synthesis->bank;
    const Panning panning = {
        synthesis,
        tx_fft_new_packed(TX_FFT_REAL_FORWARD, bank->length),
        tx_fft_new_packed(TX_FFT_REAL_INVERSE, bank->length),
        tx_fft_allocate(bank->stride, sizeof(float complex)),
        tx_fft_allocate(bank->length, sizeof(float)),
        tx_fft_allocate(bank->length, sizeof(float)),
    };
    const bool ready =
        panning.forward && panning.inverse && panning.spectrum && panning.samples && panning.places;
    if (ready) {
        tx_synthesis_forward(synthesis);
        place_events(&panning);
        for (size_t bin = 0; bin < bank->bins; bin++) {
            synthesis->channel->block[bin] =
                synthesis->deviations[bin] * tx_random_phasor(&synthesis->random);
            synthesis->side[bin] = -synthesis->mid[bin];
        }
        for (int band = 0; band < bank->bands; band++) {
            add_events(&panning, band, unshared(synthesis, band));
            add_noise(&panning, band, unshared(synthesis, band));
        }
    }
    tx_fft_free(panning.forward);
    tx_fft_free(panning.inverse);
    free(panning.spectrum);
    free(panning.samples);
    free(panning.places);
    return ready ? TX_OK : TX_NO_MEMORY;
}

static void add_mid(const TxSynthesis *synthesis, const float complex *mid, const float *shares)
{
    tx_spread_evenly(synthesis->bank, shares, synthesis->scratch);
    tx_complex_add_scaled(synthesis->bank->path, synthesis->side, synthesis->side, mid,
                          synthesis->scratch, synthesis->bank->bins);
}

static float balance_of(const TxFilterBank *bank, int band, const float complex *mid,
                        const float complex *side)
{
    return tx_band_product(bank, band, mid, side) / (tx_band_power(bank, band, mid) + 1e-30);
}

/* Gives each band exactly its balance and width, and each tone its own place. */
static void place_side(const TxSynthesis *synthesis)
{
    const TxFilterBank *bank = synthesis->bank;
    const TxTexture *texture = synthesis->texture;
    float complex *mid =
        memcpy(synthesis->channel->block, synthesis->mid, bank->bins * sizeof *mid);
    for (int i = 0; i < texture->tone_count; i++) {
        const size_t bin = tx_tone_bin(bank, &texture->tones[i]);
        mid[bin] = synthesis->side[bin] = 0;
    }
    float balances[TX_MAX_BANDS];
    float powers[TX_MAX_BANDS];
    for (int band = 0; band < bank->bands; band++) {
        balances[band] = -balance_of(bank, band, mid, synthesis->side);
        powers[band] = texture->images[band].width * tx_band_power(bank, band, mid);
    }
    add_mid(synthesis, mid, balances);
    for (int i = 0; i < 2; i++)
        tx_equalise(bank, powers, synthesis->side, synthesis->scratch);
    for (int band = 0; band < bank->bands; band++)
        balances[band] =
            texture->images[band].balance - balance_of(bank, band, mid, synthesis->side);
    add_mid(synthesis, mid, balances);
    for (int i = 0; i < texture->tone_count; i++) {
        const TxTone *tone = &texture->tones[i];
        const size_t bin = tx_tone_bin(bank, tone);
        synthesis->side[bin] = synthesis->mid[bin] * CMPLXF(tone->side[0], tone->side[1]);
    }
}

/* A channel should be like the mid, at the power that it now has, but for the image's ratios. */
static void set_channel_objective(const TxSynthesis *synthesis, int which, TxFitChannel *channel)
{
    const TxFilterBank *bank = synthesis->bank;
    for (size_t bin = 0; bin < bank->bins; bin++)
        channel->block[bin] = synthesis->mid[bin] + (which ? -1.0F : 1.0F) * synthesis->side[bin];
    TxStatistics target = synthesis->texture->statistics;
    for (int band = 0; band < bank->bands; band++) {
        const TxImage *image = &synthesis->texture->images[band];
        TxBandStatistics *own = &target.band[band];
        const double gain = tx_band_power(bank, band, channel->block) /
                                (tx_band_power(bank, band, synthesis->mid) + 1e-30) +
                            1e-9;
        own->power *= gain;
        own->mean *= image->mean[which] * pow(gain, TX_COMPRESSION / 2);
        own->variance *= image->variance[which];
    }
    tx_objective_set(&channel->objective, &target,
                     (synthesis->classes & CHANNEL_CLASSES) | 1 << TX_STAT_POWER, bank);
}

static TxStatus fit_side(TxSynthesis *synthesis)
{
    TxFit fit = {synthesis->bank,    {synthesis->channel, tx_fit_channel_new(synthesis->bank)},
                 synthesis->mid,     synthesis->side,
                 synthesis->scratch, .descender = &synthesis->descender};
    if (!fit.channels[1])
        return TX_NO_MEMORY;
    float gains[TX_MAX_BANDS];
    for (int band = 0; band < synthesis->bank->bands; band++) {
        const TxImage *image = &synthesis->texture->images[band];
        fit.shared[band] = image->shared;
        gains[band] = sqrtf(image->width);
    }
    set_channel_objective(synthesis, 0, fit.channels[0]);
    set_channel_objective(synthesis, 1, fit.channels[1]);
    tx_synthesis_scales(synthesis, gains);
    const TxStatus status = tx_fit_run(&fit, synthesis->effort.side);
    tx_fit_channel_free(fit.channels[1]);
    return status;
}

TxStatus tx_synthesise_side(TxSynthesis *synthesis)
{
    if (start_side(synthesis) != TX_OK)
        return TX_NO_MEMORY;
    place_side(synthesis);
    bool wide = false;
    for (int band = 0; band < synthesis->bank->bands; band++)
        wide |= synthesis->texture->images[band].width > LEAST_WIDTH &&
                tx_band_is_strong(&synthesis->texture->statistics, band);
    if (!wide || synthesis->effort.side == 0)
        return TX_OK;
    const TxStatus status = fit_side(synthesis);
    place_side(synthesis);
    return status;
}

#include "engines/statistical/synthesis/synthesis.h"

#include "engines/statistical/model/transform.h"
#include "engines/statistical/synthesis/initial_envelopes.h"

#include <string.h>

/* A block whose bands must be turned up or down by more than this, 20 dB, has gone astray. */
static const double MOST_POWER_ERROR = 100;
/* Envelope samples in the shortest period that holds the slowest modulation filter. */
enum { FULL_LENGTH = 2048 };

static void band_powers(const TxStatistics *statistics, float *powers)
{
    for (int band = 0; band < statistics->bands; band++)
        powers[band] = statistics->band[band].power;
}

/* Every block starts a tone in the same phase, so that it runs on through the joins. Phases that
 * grow with the square (Schroeder 1970) keep the tones from peaking together there. */
static void start_from_noise(TxSynthesis *synthesis)
{
    const TxFilterBank *bank = synthesis->bank;
    const TxTexture *texture = synthesis->texture;
    float complex *block = synthesis->mid;
    tx_noise_shape(bank, texture, synthesis->deviations);
    for (size_t bin = 0; bin < bank->bins; bin++)
        block[bin] = synthesis->deviations[bin] * tx_random_phasor(&synthesis->random);
    for (int i = 0; i < texture->tone_count; i++) {
        const size_t bin = tx_tone_bin(bank, &texture->tones[i]);
        block[bin] = sqrtf(2 * texture->tones[i].power) * cexpf(I * (float)(i * i));
    }
    float powers[TX_MAX_BANDS];
    band_powers(&texture->statistics, powers);
    for (int i = 0; i < 2; i++) {
        tx_equalise(bank, powers, block, synthesis->scratch);
        for (size_t bin = 0; bin < bank->bins; bin++)
            synthesis->deviations[bin] *= synthesis->scratch[bin];
    }
}

void tx_synthesis_forward(const TxSynthesis *synthesis)
{
    memcpy(synthesis->channel->block, synthesis->mid,
           synthesis->bank->bins * sizeof(float complex));
    tx_fit_channel_forward(synthesis->channel, synthesis->bank);
}

/* What share of a band's variance is slower than a short period can hold. */
static double share_too_slow(const TxSynthesis *synthesis, int band)
{
    const double slow = tx_events_below(synthesis->events, band, synthesis->bank->step_hz);
    return fmin(slow / (pow(synthesis->texture->statistics.band[band].variance, 2) + 1e-12), 1);
}

/* Squeezed into a short period, a slow swell would become a wobble. It is left out instead, and the
 * faster modulations keep their depth. */
static void leave_out_slow(TxSynthesis *synthesis, const TxStatistics *noise)
{
    TxStatistics *statistics = &synthesis->texture->statistics;
    const TxStatistics before = *statistics;
    float kept[TX_MAX_BANDS];
    for (int band = 0; band < statistics->bands; band++) {
        const double variance = pow(before.band[band].variance, 2);
        const double events = fmax(variance - pow(noise->band[band].variance, 2), 1e-9);
        kept[band] = fmax(1 - share_too_slow(synthesis, band) * variance / events, 0);
    }
    tx_texture_smooth(synthesis->texture, noise, kept);
    for (int band = 0; band < statistics->bands; band++) {
        TxBandStatistics *own = &statistics->band[band];
        const float gain = powf(before.band[band].variance / (own->variance + 1e-9F), 2);
        for (int i = 0; i < TX_MODULATION_BANDS; i++)
            own->modpower[i] = tx_modulation_centre_hz(i) > synthesis->bank->step_hz
                                   ? fminf(before.band[band].modpower[i] * gain, 1)
                                   : 0;
        memcpy(own->c1, before.band[band].c1, sizeof own->c1);
        memcpy(own->c2, before.band[band].c2, sizeof own->c2);
    }
}

/* Applies density, which at 1 asks for the statistics of the noise that this block starts from. */
static void set_target(TxSynthesis *synthesis)
{
    TxTexture *texture = synthesis->texture;
    TxFitChannel *channel = synthesis->channel;
    tx_objective_set(&channel->objective, &texture->statistics, TX_STAT_ALL, synthesis->bank);
    tx_synthesis_forward(synthesis);
    tx_loss_evaluate(channel->loss, &channel->objective, channel->envelopes,
                     channel->envelope_gradients);
    const TxStatistics *noise = tx_loss_measured(channel->loss);
    if (synthesis->density > 0) {
        float kept[TX_MAX_BANDS];
        for (int band = 0; band < noise->bands; band++)
            kept[band] = pow(1 - synthesis->density, 2);
        tx_texture_smooth(texture, noise, kept);
    } else if (synthesis->density < 0) {
        tx_texture_thin(texture, -synthesis->density, synthesis->events);
    }
    tx_events_find(texture, synthesis->events);
    if (synthesis->bank->length < FULL_LENGTH) {
        leave_out_slow(synthesis, noise);
        tx_events_find(texture, synthesis->events);
    }
    tx_objective_set(&channel->objective, &texture->statistics, synthesis->classes,
                     synthesis->bank);
}

/* Adds the details to the noise, and finds what share of the target's modulation they leave. */
static TxStatus add_details(TxSynthesis *synthesis, TxModulationShares *left)
{
    TxFitChannel *channel = synthesis->channel;
    const TxStatistics *measured = tx_loss_measured(channel->loss);
    const TxStatistics noise = *measured;
    bool added = false;
    if (!tx_details_add(synthesis->bank, synthesis->details, synthesis->deviations,
                        &synthesis->random, synthesis->scratch, synthesis->mid, &added))
        return TX_NO_MEMORY;
    if (added) {
        tx_synthesis_forward(synthesis);
        tx_loss_evaluate(channel->loss, &channel->objective, channel->envelopes,
                         channel->envelope_gradients);
    }
    for (int band = 0; band < noise.bands; band++) {
        for (int i = 0; i < TX_MODULATION_BANDS; i++) {
            const float plain = tx_band_modulation(&noise.band[band], i);
            const float wanted =
                tx_band_modulation(&channel->objective.target.band[band], i) - plain;
            const float given =
                (tx_band_modulation(&measured->band[band], i) - plain) / fmaxf(wanted, 1e-9F);
            left->of[band][i] = added ? 1 - TX_CLAMP(given, 0, 1) : 1;
        }
    }
    return TX_OK;
}

static TxStatus start_envelopes(TxSynthesis *synthesis, const TxModulationShares *left)
{
    const TxFilterBank *bank = synthesis->bank;
    const TxEffort *effort = &synthesis->effort;
    TxFitChannel *channel = synthesis->channel;
    for (size_t round = 0;
         round < TX_COUNT(effort->envelope_rounds) && effort->envelope_rounds[round]; round++) {
        const TxEnvelopeFit setup = {bank,
                                     channel,
                                     synthesis->events,
                                     left,
                                     round ? NULL : &synthesis->random,
                                     effort->envelope_rounds[round],
                                     &synthesis->descender};
        const TxStatus status = tx_initial_envelopes(&setup, synthesis->mid);
        if (status != TX_OK)
            return status;
        tx_synthesis_forward(synthesis);
    }
    float gains[TX_MAX_BANDS];
    for (int band = 0; band < bank->bands; band++)
        gains[band] = pow(channel->objective.target.band[band].mean /
                              crealf(channel->envelopes[band * bank->stride]),
                          1 / TX_COMPRESSION);
    tx_apply_gains(bank, gains, synthesis->mid, synthesis->scratch);
    return TX_OK;
}

/* A step moves a band in proportion to its usual amplitude and to how much that varies. Within a
 * band it leans towards the peaks, which keeps the valleys from filling. */
void tx_synthesis_scales(const TxSynthesis *synthesis, const float *band_gains)
{
    const TxFilterBank *bank = synthesis->bank;
    float powers[TX_MAX_BANDS];
    float scales[TX_MAX_BANDS];
    tx_noise_powers(bank, synthesis->deviations, powers);
    for (int band = 0; band < bank->bands; band++) {
        const TxBandStatistics *own = &synthesis->texture->statistics.band[band];
        scales[band] = pow(own->mean, 1 / TX_COMPRESSION) * tx_band_spread(own) *
                       (band_gains ? band_gains[band] : 1) /
                       pow(powers[band] / bank->filters[band].count, 0.25);
    }
    tx_spread_gains(bank, scales, synthesis->scratch);
    for (size_t bin = 0; bin < bank->bins; bin++)
        synthesis->scratch[bin] *= sqrtf(synthesis->deviations[bin]);
}

static TxStatus fit_mid(TxSynthesis *synthesis)
{
    TxFit fit = {synthesis->bank,
                 {synthesis->channel},
                 .moving = synthesis->mid,
                 .scales = synthesis->scratch,
                 .descender = &synthesis->descender};
    tx_synthesis_scales(synthesis, NULL);
    const TxEffort *effort = &synthesis->effort;
    int *bands = &synthesis->channel->objective.target.bands;
    if (*bands <= TX_PAPER_BANDS)
        return tx_fit_run(&fit, effort->all_bands + effort->paper_bands);
    TxStatus status = tx_fit_run(&fit, effort->all_bands);
    *bands = TX_PAPER_BANDS;
    if (status == TX_OK)
        status = tx_fit_run(&fit, effort->paper_bands);
    *bands = synthesis->bank->bands;
    return status;
}

static TxStatus set_level(TxSynthesis *synthesis)
{
    const TxFilterBank *bank = synthesis->bank;
    float powers[TX_MAX_BANDS];
    band_powers(&synthesis->texture->statistics, powers);
    for (int i = 0; i < 2 && !tx_stat_in(synthesis->classes, TX_STAT_POWER); i++)
        tx_equalise(bank, powers, synthesis->mid, synthesis->scratch);
    double power = 0;
    for (int band = 0; band < bank->bands; band++)
        power += tx_band_power(bank, band, synthesis->mid);
    if (!(power < MOST_POWER_ERROR && power > 1 / MOST_POWER_ERROR))
        return TX_INVALID;
    for (size_t bin = 0; bin < bank->bins; bin++)
        synthesis->mid[bin] *= (float)(1 / sqrt(power));
    return TX_OK;
}

TxStatus tx_synthesise(TxSynthesis *synthesis)
{
    start_from_noise(synthesis);
    set_target(synthesis);
    TxModulationShares left;
    TxStatus status = add_details(synthesis, &left);
    if (status == TX_OK)
        status = start_envelopes(synthesis, &left);
    if (status == TX_OK)
        status = fit_mid(synthesis);
    return status == TX_OK ? set_level(synthesis) : status;
}

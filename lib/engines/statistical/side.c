/* Stereo, which the paper does not have. The middle is finished first and stays as it is. The side
 * starts as a share of the middle, for the balance, plus what tx_scatter() makes, for the width. A
 * short descent then gives left and right their own statistics, and their envelopes the correlation
 * that they have in the source. */
#include "engines/statistical/synthesis.h"

#include "engines/statistical/arithmetic.h"

#include <stdlib.h>

enum {
    EAR_CLASSES =
        1 << TX_STAT_MEAN | 1 << TX_STAT_VARIANCE | 1 << TX_STAT_C | 1 << TX_STAT_MODPOWER,
};

/* With less than this in every band, 17 dB below the middle, there is nothing to descend on. */
static const float LEAST_WIDTH = 0.02F;

static void add_middle(const TxSynthesis *synthesis, const float complex *middle,
                       const float *shares)
{
    tx_spread_evenly(synthesis->bank, shares, synthesis->scratch);
    for (size_t bin = 0; bin < synthesis->bank->bins; bin++)
        synthesis->side[bin] += synthesis->scratch[bin] * middle[bin];
}

static float lean_of(const TxFilterBank *bank, int band, const float complex *middle,
                     const float complex *side)
{
    const TxBandFilter *filter = &bank->filters[band];
    const float *m = (const float *)(middle + filter->first);
    const float *s = (const float *)(side + filter->first);
    float product = 0;
#pragma omp simd reduction(+ : product)
    for (size_t i = 0; i < filter->count; i++)
        product += filter->gains[i] * filter->gains[i] *
                   (m[2 * i] * s[2 * i] + m[2 * i + 1] * s[2 * i + 1]);
    return product / (2 * tx_band_power(bank, band, middle) + 1e-30);
}

/* Gives each band exactly its lean and width, and each tone its own place. */
static void place_side(const TxSynthesis *synthesis)
{
    const TxFilterBank *bank = synthesis->bank;
    const TxTexture *texture = synthesis->texture;
    float complex *middle =
        memcpy(synthesis->input_guide->block, synthesis->middle, bank->bins * sizeof *middle);
    for (int i = 0; i < texture->tone_count; i++) {
        const size_t bin = tx_tone_bin(bank, &texture->tones[i]);
        middle[bin] = synthesis->side[bin] = 0;
    }
    float leans[TX_MAX_BANDS];
    float powers[TX_MAX_BANDS];
    for (int band = 0; band < bank->bands; band++) {
        leans[band] = -lean_of(bank, band, middle, synthesis->side);
        powers[band] = texture->images[band].width * tx_band_power(bank, band, middle);
    }
    add_middle(synthesis, middle, leans);
    for (int i = 0; i < 2; i++)
        tx_equalise(bank, powers, synthesis->side, synthesis->scratch);
    for (int band = 0; band < bank->bands; band++)
        leans[band] = texture->images[band].lean - lean_of(bank, band, middle, synthesis->side);
    add_middle(synthesis, middle, leans);
    for (int i = 0; i < texture->tone_count; i++) {
        const TxTone *tone = &texture->tones[i];
        const size_t bin = tx_tone_bin(bank, tone);
        synthesis->side[bin] = synthesis->middle[bin] * CMPLXF(tone->side[0], tone->side[1]);
    }
}

/* An ear should be like the middle, at the power that it now has, but for the image's ratios. */
static void aim_ear(const TxSynthesis *synthesis, int which, TxHearer *input_guide)
{
    const TxFilterBank *bank = synthesis->bank;
    for (size_t bin = 0; bin < bank->bins; bin++)
        input_guide->block[bin] =
            synthesis->middle[bin] + (which ? -1.0F : 1.0F) * synthesis->side[bin];
    TxStatistics target = synthesis->texture->statistics;
    for (int band = 0; band < bank->bands; band++) {
        const TxImage *image = &synthesis->texture->images[band];
        TxBandStatistics *own = &target.band[band];
        const double gain = tx_band_power(bank, band, input_guide->block) /
                                (tx_band_power(bank, band, synthesis->middle) + 1e-30) +
                            1e-9;
        own->power *= gain;
        own->mean *= image->mean[which] * pow(gain, TX_COMPRESSION / 2);
        own->variance *= image->variance[which];
    }
    tx_goal_set(&input_guide->goal, &target,
                (synthesis->classes & EAR_CLASSES) | 1 << TX_STAT_POWER, bank);
}

static TxStatus fit_side(TxSynthesis *synthesis)
{
    TxFit fit = {synthesis->bank,    {synthesis->input_guide, tx_hearer_new(synthesis->bank)},
                 synthesis->middle,  synthesis->side,
                 synthesis->scratch, {0}};
    if (!fit.ears[1])
        return TX_NO_MEMORY;
    float gains[TX_MAX_BANDS];
    for (int band = 0; band < synthesis->bank->bands; band++) {
        const TxImage *image = &synthesis->texture->images[band];
        fit.shared[band] = image->shared;
        gains[band] = sqrtf(image->width);
    }
    aim_ear(synthesis, 0, fit.ears[0]);
    aim_ear(synthesis, 1, fit.ears[1]);
    tx_synthesis_scales(synthesis, gains);
    const TxStatus status = tx_fit_run(&fit, synthesis->effort.side, synthesis->task);
    tx_hearer_free(fit.ears[1]);
    return status;
}

TxStatus tx_synthesise_side(TxSynthesis *synthesis)
{
    if (tx_scatter(synthesis) != TX_OK)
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

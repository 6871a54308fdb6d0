/* Noise with a texture's spectrum, and gains that run smoothly from band to band. */
#ifndef TX_ENGINES_STATISTICAL_SYNTHESIS_NOISE_SHAPING_H
#define TX_ENGINES_STATISTICAL_SYNTHESIS_NOISE_SHAPING_H

#include "base/random.h"
#include "engines/statistical/auditory/cochlea.h"
#include "engines/statistical/model/model.h"

/* Gives each bin a value on the straight line between those of the two bands that it lies in. */
void tx_spread_evenly(const TxFilterBank *bank, const float *of_bands, float *of_bins);
/* The same on a scale of decibels, for values above zero. */
void tx_spread_gains(const TxFilterBank *bank, const float *of_bands, float *of_bins);
/* `scratch` has a float for each bin, and is left holding the gains. */
void tx_apply_gains(const TxFilterBank *bank, const float *of_bands, float complex *block,
                    float *scratch);
/* Brings the bands near to these powers. They overlap, so each call brings them nearer. */
void tx_equalise(const TxFilterBank *bank, const float *powers, float complex *block,
                 float *scratch);

/* Each part has a deviation of 1. */
float complex tx_random_phasor(TxRandom *random);

/* The deviation of each part of each bin, for a noise with the texture's fine spectrum. */
void tx_noise_shape(const TxFilterBank *bank, const TxTexture *texture, float *deviations);
/* The mean power that each band of such a noise has. */
void tx_noise_powers(const TxFilterBank *bank, const float *deviations, float *powers);

static inline size_t tx_tone_bin(const TxFilterBank *bank, const TxTone *tone)
{
    return TX_MIN((size_t)lround(tone->hz / bank->step_hz), bank->bins - 1);
}

#endif

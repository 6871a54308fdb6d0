/* A block has far more freedom than there are statistics, so the weights do not trade one class
 * against another: they set how fast each comes nearer. A descent is quickest when every error is
 * measured by how hard it is to move, so the weights are the inverse squared lengths of the
 * gradients, as far as the target tells them. The factors are from trials of that estimate. */
#include "engines/statistical/descent/objective.h"

static const float FACTORS[TX_STAT_POWER + 1] = {
    [TX_STAT_MEAN] = 1,        [TX_STAT_VARIANCE] = 1, [TX_STAT_SKEW] = 0.1F,
    [TX_STAT_KURTOSIS] = 0.3F, [TX_STAT_C] = 0.4F,     [TX_STAT_MODPOWER] = 1,
    [TX_STAT_C1] = 0.6F,       [TX_STAT_C2] = 0.35F,   [TX_STAT_POWER] = 0.01F,
};
static const float SEAM_FACTOR = 3;
/* For a band more than 30 dB below the strongest. */
static const float WEAK_FACTOR = 0.12F;

/* About the share of a band's variance that lies in one octave. */
static float octave_share(const TxBandStatistics *band, int octave)
{
    const float *around = &band->modpower[tx_modulation_nearest(tx_octave_centre_hz(octave))];
    return around[-1] + around[0] + around[1];
}

/* A correlation of two faint octaves is moved by very little. */
static float weight_of_pair(float share, float other_share)
{
    return sqrtf(share * other_share / (share + other_share + 1e-9F));
}

/* And one near 1 by more. */
static float weight_of_correlation(float correlation)
{
    return 1 / (1 - 0.7F * fminf(correlation * correlation, 1));
}

/* Filters too slow for the block's period are left out. */
static void weigh_modulations(const TxStatistics *target, int band, double step_hz,
                              TxBandStatistics *weights)
{
    const TxBandStatistics *own = &target->band[band];
    for (int i = 0; i < TX_MODULATION_BANDS; i++)
        weights->modpower[i] = tx_modulation_centre_hz(i) > 2 * step_hz;
    for (int pair = 0; pair < TX_OCTAVE_PAIRS; pair++) {
        const float share = octave_share(own, pair + 1);
        for (int i = 0; i < 2 && tx_octave_centre_hz(pair) > 3 * step_hz; i++) {
            const TxBandStatistics *other = &target->band[TX_MIN(band + 1 + i, target->bands - 1)];
            weights->c1[i][pair] = weight_of_pair(share, octave_share(other, pair + 1)) *
                                   weight_of_correlation(own->c1[i][pair]);
            weights->c2[pair][i] = weight_of_pair(share, octave_share(own, pair));
        }
    }
}

static void weigh_envelope(const TxBandStatistics *own, TxBandStatistics *weights)
{
    const float variance = powf(tx_band_spread(own), 2);
    const float tail = fmaxf(own->kurtosis / 3, 1);
    weights->mean = 1 / (own->mean * own->mean * variance);
    weights->variance = 1 / (variance * (1 + variance));
    weights->skew = 1 / sqrtf(tail);
    weights->kurtosis = 1 / tail;
    weights->power = 1 / (variance * tail);
    for (int i = 0; i < TX_C_NEIGHBOURS; i++)
        weights->c[i] = weight_of_correlation(own->c[i]);
}

void tx_objective_set(TxObjective *objective, const TxStatistics *target, unsigned classes,
                      const TxFilterBank *bank)
{
    *objective =
        (TxObjective){.target = *target, .weights.bands = target->bands, .classes = classes};
    float emphasis[TX_MAX_BANDS];
    for (int band = 0; band < target->bands; band++)
        emphasis[band] = tx_band_is_strong(target, band) ? 1 : WEAK_FACTOR;
    for (int band = 0; band < target->bands; band++) {
        const TxBandStatistics *own = &target->band[band];
        TxBandStatistics *weights = &objective->weights.band[band];
        weigh_envelope(own, weights);
        weigh_modulations(target, band, bank->step_hz, weights);
        for (TxStatClass which = 0; which <= TX_STAT_POWER; which++) {
            const TxStatLayout *layout = &tx_stat_layouts[which];
            const float factor = tx_stat_in(classes, which) ? FACTORS[which] : 0;
            for (int i = 0; i < layout->count; i++) {
                const int partner = TX_MIN(tx_stat_partner(which, band, i), target->bands - 1);
                weights->values[layout->first + i] *=
                    factor * (emphasis[band] + emphasis[partner]) / 2;
            }
        }
        /* The median, for a slight skew and for a great one: between the events. */
        objective->seam_levels[band] = -own->skew / (6 + own->skew * own->skew);
        objective->seam_weights[band] = SEAM_FACTOR * emphasis[band];
    }
}

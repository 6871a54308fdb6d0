/* How far a circular block's envelopes are from target statistics, and which way is nearer.
 * Envelopes and their gradients are spectra, as in cochlea.h, one band every `stride` bins. */
#ifndef TX_ENGINES_STATISTICAL_LOSS_H
#define TX_ENGINES_STATISTICAL_LOSS_H

#include "engines/statistical/cochlea.h"
#include "engines/statistical/statistics.h"

typedef struct {
    TxStatistics target; /* only its bands are looked at */
    TxStatistics weights;
    /* Blocks are joined where their period starts. There each standardised envelope is drawn to
     * lie level at this height, so that one block goes on where another ends. */
    float seam_levels[TX_MAX_BANDS];
    float seam_weights[TX_MAX_BANDS];
    unsigned classes; /* a bit for each class that has any weight */
} TxGoal;

/* The scale of a band's variation, which stays above zero for a pure tone. */
static inline float tx_band_spread(const TxBandStatistics *band)
{
    return band->variance + 0.01F;
}

/* Weighs the classes asked for so that all statistics come nearer at about the same pace. */
void tx_goal_set(TxGoal *goal, const TxStatistics *target, unsigned classes,
                 const TxFilterBank *bank);

typedef struct TxLoss TxLoss;

/* Returns NULL when out of memory. */
TxLoss *tx_loss_new(const TxFilterBank *bank);
void tx_loss_free(TxLoss *loss);

/* The weighted sum of squared errors, but for the bands' powers. Fills `gradients`. */
double tx_loss_evaluate(TxLoss *loss, const TxGoal *goal, const float complex *envelopes,
                        float complex *gradients);
/* The statistics at the last evaluation: the moments, and the goal's classes. */
const TxStatistics *tx_loss_measured(const TxLoss *loss);

#endif

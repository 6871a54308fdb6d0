/* The statistics that a descent heads for, and the weight of each. */
#ifndef TX_ENGINES_STATISTICAL_DESCENT_OBJECTIVE_H
#define TX_ENGINES_STATISTICAL_DESCENT_OBJECTIVE_H

#include "engines/statistical/auditory/cochlea.h"
#include "engines/statistical/auditory/statistics.h"

typedef struct {
    TxStatistics target; /* only its bands are looked at */
    TxStatistics weights;
    /* Blocks are joined where their period starts. There each standardised envelope is drawn to
     * lie level at this height, so that one block goes on where another ends. */
    float seam_levels[TX_MAX_BANDS];
    float seam_weights[TX_MAX_BANDS];
    unsigned classes; /* a bit for each class that has any weight */
} TxObjective;

/* The scale of a band's variation, which stays above zero for a pure tone. */
static inline float tx_band_spread(const TxBandStatistics *band)
{
    return band->variance + 0.01F;
}

/* Weighs the classes asked for so that all statistics come nearer at about the same pace. */
void tx_objective_set(TxObjective *objective, const TxStatistics *target, unsigned classes,
                      const TxFilterBank *bank);

#endif

/* The classes that look at a circular block's envelopes through modulation filters: modpower, C1
 * and C2. */
#ifndef TX_ENGINES_STATISTICAL_DESCENT_MODULATION_LOSS_H
#define TX_ENGINES_STATISTICAL_DESCENT_MODULATION_LOSS_H

#include "engines/statistical/descent/objective.h"

typedef struct TxModulation TxModulation;

/* Returns NULL when out of memory. */
TxModulation *tx_modulation_new(const TxFilterBank *bank);
void tx_modulation_free(TxModulation *modulation);

/* Measures those that the objective has, returns their share of the loss, and adds its gradient.
 * The envelopes have no mean and a variance of 1. */
double tx_modulation_loss(TxModulation *modulation, const TxObjective *objective,
                          const float complex *envelopes, TxStatistics *measured,
                          float complex *gradients);

#endif

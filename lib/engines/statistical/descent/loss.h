/* How far a circular block's envelopes are from target statistics, and which way is nearer.
 * Envelopes and their gradients are spectra, as in cochlea.h, one band every `stride` bins. */
#ifndef TX_ENGINES_STATISTICAL_DESCENT_LOSS_H
#define TX_ENGINES_STATISTICAL_DESCENT_LOSS_H

#include "engines/statistical/descent/objective.h"

typedef struct TxLoss TxLoss;

/* Returns NULL when out of memory. */
TxLoss *tx_loss_new(const TxFilterBank *bank);
void tx_loss_free(TxLoss *loss);

/* The weighted sum of squared errors, but for the bands' powers. Fills `gradients`. */
double tx_loss_evaluate(TxLoss *loss, const TxObjective *objective, const float complex *envelopes,
                        float complex *gradients);
/* The statistics at the last evaluation: the moments, and the objective's classes. */
const TxStatistics *tx_loss_measured(const TxLoss *loss);

#endif

/* Drift that does not step. A block is circular, so a slow change of level that is left among its
 * statistics comes out as a swell in every block. A passage keeps that change apart, as a contour.
 */
#ifndef TX_ENGINES_STATISTICAL_MODEL_PASSAGES_H
#define TX_ENGINES_STATISTICAL_MODEL_PASSAGES_H

#include "engines/statistical/auditory/measure.h"
#include "engines/statistical/model/model.h"

/* `power_scales` turn each band's tx_expanded_power() into its power. Returns false when out of
 * memory. */
bool tx_passages_measure(const TxEnvelopes *envelopes, const double *power_scales, TxModel *model);

/* The factor on a band's compressed envelope, `place` (0 to 1) of the way through a passage, for a
 * sound that goes `drift` of the way from the model's average to it. */
double tx_passage_contour(const TxModel *model, int passage, double drift, int band, double place);

#endif

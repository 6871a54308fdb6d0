/* Stereo, which the paper does not have. The mid is finished first and stays as it is. The side
 * starts as a share of the mid, for the balance, plus a diffuse part, for the width. A short
 * descent then gives left and right their own statistics, and their envelopes the correlation that
 * they have in the source. */
#ifndef TX_ENGINES_STATISTICAL_SYNTHESIS_STEREO_H
#define TX_ENGINES_STATISTICAL_SYNTHESIS_STEREO_H

#include "engines/statistical/synthesis/synthesis.h"

/* After tx_synthesise(). */
TxStatus tx_synthesise_side(TxSynthesis *synthesis);

#endif

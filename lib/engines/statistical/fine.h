/* What the paper's bands are too wide to hold (Saulnier 2013, section 4.1): the fine spectrum and
 * its steady tones. The same sums give the balance and width of each band. */
#ifndef TX_ENGINES_STATISTICAL_FINE_H
#define TX_ENGINES_STATISTICAL_FINE_H

#include "engines/statistical/cochlea.h"
#include "engines/statistical/model.h"

typedef struct TxFine TxFine;

/* The sound fills `filled` (0 to 1) of each frame. Returns NULL when out of memory. Free it with
 * free(). */
TxFine *tx_fine_new(const TxFilterBank *bank, double filled);
/* The spectra of one frame, as cochlea.h has them. */
void tx_fine_add(TxFine *fine, const float complex *middle, const float complex *side);
/* Fills the spectrum, the tones, and each image's lean and width, for the power that the texture's
 * statistics have. */
void tx_fine_finish(TxFine *fine, TxTexture *texture);

#endif

/* What the paper's bands are too wide to hold (Saulnier 2013, section 4.1): the fine spectrum and
 * its steady tones. The same sums give the balance and width of each band. */
#ifndef TX_ENGINES_STATISTICAL_MODEL_FINE_SPECTRUM_H
#define TX_ENGINES_STATISTICAL_MODEL_FINE_SPECTRUM_H

#include "engines/statistical/auditory/cochlea.h"
#include "engines/statistical/model/model.h"

typedef struct TxFineSpectrum TxFineSpectrum;

/* The sound fills `filled` (0 to 1) of each frame. Returns NULL when out of memory. Free it with
 * free(). */
TxFineSpectrum *tx_fine_spectrum_new(const TxFilterBank *bank, double filled);
/* The spectra of one frame, as cochlea.h has them. */
void tx_fine_spectrum_add(TxFineSpectrum *fine, const float complex *mid,
                          const float complex *side);
/* Fills the spectrum, the tones, and each image's balance and width, for the power that the
 * texture's statistics have. */
void tx_fine_spectrum_finish(TxFineSpectrum *fine, TxTexture *texture);

#endif

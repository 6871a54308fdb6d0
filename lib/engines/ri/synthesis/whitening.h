/* Takes the long-term spectrum out of a loop and puts it back. The paper's loss weighs each bin by
 * its power, and so without this sees the rumble of a fire and not its crackles.
 *
 * The filter has minimum phase, so a resonance rings after each attack, as in the recording, and
 * never before it. */
#ifndef TX_ENGINES_RI_SYNTHESIS_WHITENING_H
#define TX_ENGINES_RI_SYNTHESIS_WHITENING_H

#include "engines/ri/loss/image.h"

typedef struct TxRiWhitening TxRiWhitening;

/* Measures a sound that is not silent. Returns NULL when out of memory. */
TxRiWhitening *tx_ri_whitening_new(const TxRiLayout *layout, const float *sound);
void tx_ri_whitening_free(TxRiWhitening *whitening);

/* Both work in place, on sound from tx_fft_allocate(). Whitened, the source has an RMS near 1. */
void tx_ri_whitening_apply(TxRiWhitening *whitening, float *sound);
void tx_ri_whitening_undo(TxRiWhitening *whitening, float *sound);

#endif

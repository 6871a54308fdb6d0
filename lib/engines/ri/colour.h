/* Takes the long-term spectrum out of a loop and puts it back. The paper's loss weighs each bin by
 * its power, and so without this sees the rumble of a fire and not its crackles. */
#ifndef TX_ENGINES_RI_COLOUR_H
#define TX_ENGINES_RI_COLOUR_H

#include "engines/ri/image.h"

typedef struct TxRiColour TxRiColour;

/* Measures a sound that is not silent. Returns NULL when out of memory. */
TxRiColour *tx_ri_colour_new(const TxRiLayout *layout, const float *sound);
void tx_ri_colour_free(TxRiColour *colour);

/* Both work in place, on sound from tx_fft_allocate(). Whitened, the source has an RMS near 1. */
void tx_ri_colour_remove(TxRiColour *colour, float *sound);
void tx_ri_colour_restore(TxRiColour *colour, float *sound);

#endif

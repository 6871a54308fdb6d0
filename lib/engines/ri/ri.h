/* The RI engine: new sound with sharp attacks, after Caracalla and Roebel (2020).
 *
 * From the bottom up: stft, image, bank, spectral, gram and network make the paper's loss; colour,
 * envelope and synthesis descend it; tour, stretch, collage and block decide what is modelled; and
 * store, errand, supply and stock bring the blocks to a voice. */
#ifndef TX_ENGINES_RI_RI_H
#define TX_ENGINES_RI_RI_H

#include "engines/engine.h"

extern const TxEngineClass tx_ri_engine;

#endif

/* The RI engine: new sound with sharp attacks, after Caracalla and Roebel (2020).
 *
 *     loss/        the paper's spectrogram, random networks and Gram loss
 *     synthesis/   the settings, and the descent from noise
 *     source/      which part of the corpus each block models
 *     bake/        one block: what it costs, its cache, and the workers' tasks
 *     scheduler    which block plays next
 *     offline.h    for programs that bake ahead of time
 */
#ifndef TX_ENGINES_RI_RI_H
#define TX_ENGINES_RI_RI_H

#include "engines/engine.h"

extern const TxEngineClass tx_ri_engine;

#endif

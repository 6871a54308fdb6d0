/* Finds the short pitched fragments of a sound: the harmonics of a syllable, a chirp, the ring of a
 * glass. Peaks of a spectrogram are joined from column to column. */
#ifndef TX_ENGINES_STATISTICAL_MODEL_PARTIALS_H
#define TX_ENGINES_STATISTICAL_MODEL_PARTIALS_H

#include "engines/statistical/model/frame.h"

/* Adds the partials of the frame's kept part to the model. Returns false when out of memory. */
bool tx_partials_find(const TxModelFrame *frame, TxModel *model);

#endif

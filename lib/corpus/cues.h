/* Reads a WAV file's cue points, with the labels and lengths that its "adtl" list gives them. */
#ifndef TX_CORPUS_CUES_H
#define TX_CORPUS_CUES_H

#include "corpus/marks.h"

/* Any other kind of file has none. */
TxStatus tx_cues_read(int descriptor, int rate_hz, TxMarks *marks, TxError *error);

#endif

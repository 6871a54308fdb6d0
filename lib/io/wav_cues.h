/* Reads a WAV file's cue points, with the labels and lengths that its "adtl" list gives them. */
#ifndef TX_IO_WAV_CUES_H
#define TX_IO_WAV_CUES_H

#include "io/marker_list.h"

/* Any other kind of file has none. */
TxStatus tx_cues_read(int descriptor, int rate_hz, TxMarkerList *marks, TxError *error);

#endif

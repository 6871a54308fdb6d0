/* Reads the markers inside a WAV, AIFF, CAF or FLAC file, and the loop of a WAV file. */
#ifndef TX_IO_MARKERS_EMBEDDED_H
#define TX_IO_MARKERS_EMBEDDED_H

#include "io/marker_list.h"

/* Any other kind of file has none. `loop` is left as it is if there is none. */
TxStatus tx_embedded_markers_read(int descriptor, int rate_hz, TxMarkerList *marks, TxMarker *loop,
                                  TxError *error);

#endif

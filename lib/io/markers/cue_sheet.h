/* Reads the tracks of a cue sheet as markers. */
#ifndef TX_IO_MARKERS_CUE_SHEET_H
#define TX_IO_MARKERS_CUE_SHEET_H

#include "io/marker_list.h"

/* Changes `text`. Of a sheet for several files, it takes the tracks of the one at `sound_path`. */
TxStatus tx_cue_sheet_parse(char *text, const char *sound_path, TxMarkerList *marks,
                            TxError *error);

#endif

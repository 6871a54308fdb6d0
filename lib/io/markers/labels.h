/* Reads markers from text: tables under a header, as editors and annotation tools export them, and
 * lines without one, as Audacity and Sonic Visualiser write them and people type them. */
#ifndef TX_IO_MARKERS_LABELS_H
#define TX_IO_MARKERS_LABELS_H

#include "io/marker_list.h"

/* `text` comes from tx_text_decode(). Adds every label that can be read, and fails with the first
 * line that cannot. Titles before the first label are no fault, nor is text without labels, unless
 * it has the look of them. */
TxStatus tx_labels_parse(const char *text, int rate_hz, TxMarkerList *marks, TxError *error);

#endif

/* Reads labels as Audacity exports them: on each line a start and an end in seconds, and a text. */
#ifndef TX_IO_AUDACITY_LABELS_H
#define TX_IO_AUDACITY_LABELS_H

#include "io/marker_list.h"

/* `text` comes from tx_text_decode(). Adds every label that can be read, and fails with the first
 * line that cannot. Titles before the first label are no fault, nor is text without labels. */
TxStatus tx_labels_parse(const char *text, TxMarkerList *marks, TxError *error);

#endif

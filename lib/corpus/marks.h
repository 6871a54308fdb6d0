/* Markers as they are read, before they are fitted to a sound. */
#ifndef TX_CORPUS_MARKS_H
#define TX_CORPUS_MARKS_H

#include "base/array.h"
#include "corpus/corpus.h"

enum { TX_MAX_MARKERS = 4096 }; /* of one file */

typedef struct {
    TxMarker marker;    /* a point ends where it starts */
    uint64_t text_hash; /* of the label as it was written */
    uint64_t name_hash; /* of the name that was made of it, before any number was added */
    unsigned number;
} TxMark;

/* Starts zeroed. Free it with free(marks.items). */
typedef TX_ARRAY(TxMark) TxMarks;

/* Marks with the same label get the same name. Others whose names would clash, and those without
 * a label, are numbered. */
TxStatus tx_marks_add(TxMarks *marks, const char *label, size_t length, double start_s,
                      double end_s, TxError *error);

#endif

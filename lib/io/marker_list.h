/* Markers as they are read, before they are fitted to a sound. */
#ifndef TX_IO_MARKER_LIST_H
#define TX_IO_MARKER_LIST_H

#include "base/array.h"
#include "base/common.h"
#include "base/name.h"

enum { TX_MAX_MARKERS = 4096 }; /* of one file */

/* A named stretch of a file: from a cue marker, or from a label file beside it. */
typedef struct {
    char name[TX_NAME_SIZE];
    double start_s; /* within the file */
    double end_s;
} TxMarker;

typedef struct {
    TxMarker marker;    /* a point ends where it starts */
    uint64_t text_hash; /* of the label as it was written */
    uint64_t name_hash; /* of the name that was made of it, before any number was added */
    unsigned number;
} TxParsedMarker;

/* Starts zeroed. Free it with free(marks.items). */
typedef TX_ARRAY(TxParsedMarker) TxMarkerList;

/* Marks with the same label get the same name. Others whose names would clash, and those without
 * a label, are numbered. */
TxStatus tx_marker_list_add(TxMarkerList *marks, const char *label, size_t length, double start_s,
                            double end_s, TxError *error);

#endif

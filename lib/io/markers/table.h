/* A table of markers whose header names its columns. */
#ifndef TX_IO_MARKERS_TABLE_H
#define TX_IO_MARKERS_TABLE_H

#include "io/marker_list.h"
#include "io/table_rows.h"

enum {
    TX_COLUMN_START,
    TX_COLUMN_END,
    TX_COLUMN_LENGTH,
    TX_COLUMN_LABEL,
    TX_COLUMN_FORMAT,
    TX_COLUMN_KINDS
};

/* Starts zeroed. Free `cells.items` with free(). */
typedef struct {
    char separator;                  /* 0 until a header has been found */
    bool is_other;                   /* a list of grains, as `texture` writes beside a sound */
    size_t columns[TX_COLUMN_KINDS]; /* SIZE_MAX for those that it lacks */
    double seconds[TX_COLUMN_KINDS]; /* what a plain 1 stands for; 0 for a frame of the sound */
    TxCells cells;
} TxMarkerTable;

/* Takes the columns from a line, if it is a header. */
bool tx_marker_table_begin(TxMarkerTable *table, const char *line, size_t length);
TxStatus tx_marker_table_read(TxMarkerTable *table, const char *line, size_t length, int rate_hz,
                              TxMarkerList *marks, TxError *error);

/* Seconds, or a time in any form that base/quantity.h knows. */
TxStatus tx_marker_time(const char *word, double *seconds, TxError *error);

#endif

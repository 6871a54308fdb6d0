/* Turns the lines of a score into words, whether they were typed or come from a spreadsheet. */
#ifndef TX_CONTROL_SCORE_ROWS_H
#define TX_CONTROL_SCORE_ROWS_H

#include "control/address/text_message.h"
#include "io/table_rows.h"

typedef struct {
    char separator;      /* of cells; 0 if spaces part the words */
    size_t heading_line; /* counted from 1, or 0 for none */
    size_t time_column;
    size_t address_column;
    size_t glide_column;    /* or SIZE_MAX */
    uint64_t other_columns; /* a bit for each that holds notes, and no value */
    TxCells cells;
} TxScoreRows;

/* Finds the separator and the headings. Free `cells.items` with free() in any case. */
TxStatus tx_score_rows_begin(TxScoreRows *rows, const char *text, TxError *error);
/* Splits line `number` in place: time, address and values. Headings and titles have no words. */
TxStatus tx_score_row_split(TxScoreRows *rows, char *line, size_t number, TxWords *words,
                            TxError *error);

#endif

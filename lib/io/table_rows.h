/* Rows of a table, as spreadsheets and editors export them. */
#ifndef TX_IO_TABLE_ROWS_H
#define TX_IO_TABLE_ROWS_H

#include "base/array.h"

/* Starts zeroed, and can be used again. Free `items` with free(). */
typedef TX_ARRAY(char *) TxCells;

/* Splits one line in place. A cell loses the spaces around it, and its quotes, within which a
 * doubled quote stands for one (RFC 4180). Returns false when out of memory. */
bool tx_cells_split(char *line, char separator, TxCells *cells);

/* The cell at `index`, or "" beyond the last. */
const char *tx_cell_at(const TxCells *cells, size_t index);

/* Where a heading stands in `names`, each of which is followed by a space; or -1. Only its letters
 * and digits count, in any case, up to a bracket or a dash between spaces, where a unit may follow.
 */
int tx_heading_rank(const char *heading, const char *names);

#endif

#include "control/score/rows.h"

#include "base/text.h"
#include "base/value.h"

#include <ctype.h>
#include <stdio.h>

enum { HEAD_SIZE = 1024, MOST_NAMED_COLUMNS = 64 };

static const char time_names[] = "time times seconds second sec s t start at when timestamp ";
static const char address_names[] = "address addr oscaddress osc path message parameter ";
static const char glide_names[] = "glide fade ramp glidetime fadetime ";
static const char other_names[] = "comment comments note notes remark remarks description cue no "
                                  "number id index label ";

/* Whether the line has an address, and the mark that comes before it. */
static bool find_separator(const char *line, char *separator)
{
    const char *slash = strchr(line, '/');
    if (!slash || isdigit((unsigned char)slash[1]))
        return false;
    *separator = 0;
    for (const char *at = line; at < slash; at++) {
        if (isalnum((unsigned char)*at))
            *separator = 0;
        else if (strchr(",;|", *at))
            *separator = *at;
    }
    return strcspn(line, "0123456789") < (size_t)(slash - line);
}

/* Takes the columns from the cells, if they are headings. */
static bool read_headings(TxScoreRows *rows)
{
    TxScoreRows named = {.time_column = SIZE_MAX,
                         .address_column = SIZE_MAX,
                         .glide_column = SIZE_MAX,
                         .cells = rows->cells};
    for (size_t i = 0; i < rows->cells.count && i < MOST_NAMED_COLUMNS; i++) {
        const char *heading = rows->cells.items[i];
        if (named.time_column == SIZE_MAX && tx_heading_rank(heading, time_names) >= 0)
            named.time_column = i;
        else if (named.address_column == SIZE_MAX && tx_heading_rank(heading, address_names) >= 0)
            named.address_column = i;
        else if (tx_heading_rank(heading, glide_names) >= 0)
            named.glide_column = i;
        else if (tx_heading_rank(heading, other_names) >= 0)
            named.other_columns |= UINT64_C(1) << i;
    }
    if (named.time_column == SIZE_MAX || named.address_column == SIZE_MAX)
        return false;
    *rows = named;
    return true;
}

TxStatus tx_score_rows_begin(TxScoreRows *rows, const char *text, TxError *error)
{
    *rows = (TxScoreRows){.address_column = 1, .glide_column = SIZE_MAX};
    for (size_t number = 1; *text; number++) {
        char line[HEAD_SIZE];
        const size_t length = strcspn(text, "\n");
        const int kept = (int)(length < HEAD_SIZE ? length : HEAD_SIZE);
        for (const char *separator = "\t;,| "; *separator; separator++) {
            snprintf(line, sizeof line, "%.*s", kept, text);
            if (line[strspn(line, " \t\"")] == '#')
                break;
            if (!tx_cells_split(line, *separator, &rows->cells))
                return tx_no_memory(error);
            if (read_headings(rows)) {
                rows->separator = *separator == ' ' ? '\0' : *separator;
                rows->heading_line = number;
                return TX_OK;
            }
        }
        snprintf(line, sizeof line, "%.*s", kept, text);
        line[strcspn(line, "#")] = '\0';
        if (find_separator(line, &rows->separator))
            return TX_OK;
        text += length + (text[length] != '\0');
    }
    rows->separator = 0;
    return TX_OK;
}

static bool is_value(const TxScoreRows *rows, size_t column)
{
    return column != rows->time_column && column != rows->address_column &&
           column != rows->glide_column &&
           (column >= MOST_NAMED_COLUMNS || !(rows->other_columns >> column & 1));
}

static bool add_cell(TxWords *words, const char *cell)
{
    return !*cell || TX_PUSH(*words, tx_word(cell));
}

/* The cell of the address may hold the values too, and a lone cell a whole line. */
static TxStatus gather_cells(TxScoreRows *rows, TxWords *words, TxError *error)
{
    TxCells *cells = &rows->cells;
    for (size_t i = 0; i < cells->count; i++)
        if (tx_is_comment(cells->items[i]))
            cells->count = i;
    while (cells->count > 0 && !*cells->items[cells->count - 1])
        cells->count--;
    if (cells->count == 1 && rows->time_column == 0)
        return tx_line_split(cells->items[0], words, error);
    if (rows->address_column < cells->count) {
        const TxStatus status = tx_line_split(cells->items[rows->address_column], words, error);
        if (status != TX_OK)
            return status;
    }
    bool added = true;
    for (size_t i = 0; added && i < cells->count; i++)
        added = !is_value(rows, i) || add_cell(words, cells->items[i]);
    const char *glide = tx_cell_at(cells, rows->glide_column);
    if (added && *glide && words->count == 1)
        return tx_fail(error, TX_INVALID, "this row has a glide, but no value");
    added = added && add_cell(words, glide);
    const TxValue time = tx_word(tx_cell_at(cells, rows->time_column));
    if (added && words->count == 0 && !*time.text)
        return TX_OK;
    if (!added || !TX_PUSH(*words, time))
        return tx_no_memory(error);
    memmove(words->items + 1, words->items, (words->count - 1) * sizeof time);
    words->items[0] = time;
    return TX_OK;
}

TxStatus tx_score_row_split(TxScoreRows *rows, char *line, size_t number, TxWords *words,
                            TxError *error)
{
    words->count = 0;
    const bool is_version = strncasecmp(line + strspn(line, " \t\""), "version", 7) == 0;
    if ((number <= rows->heading_line && !is_version) ||
        (number == 1 && strncasecmp(line, "sep=", 4) == 0))
        return TX_OK;
    if (!rows->separator)
        return tx_line_split(line, words, error);
    return tx_cells_split(line, rows->separator, &rows->cells) ? gather_cells(rows, words, error)
                                                               : tx_no_memory(error);
}

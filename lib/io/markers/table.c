#include "io/markers/table.h"

#include "base/quantity.h"
#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>

enum { ROW_SIZE = 4096 };

/* The likeliest first. */
static const char *const headings[TX_COLUMN_KINDS] = {
    [TX_COLUMN_START] = "starttime begintime start begin onset in markerin tmin xmin from starts "
                        "startsec startms startsample time position location timestamp timecode ",
    [TX_COLUMN_END] =
        "endtime end offset out markerout tmax xmax stop to ends endsec endms endsample ",
    [TX_COLUMN_LENGTH] = "duration length dur ",
    [TX_COLUMN_LABEL] = "name label markername eventlabel annotation commonname species text title "
                        "event class tag marker region description comment notes note ",
    [TX_COLUMN_FORMAT] = "timeformat ",
};

TxStatus tx_marker_time(const char *word, double *seconds, TxError *error)
{
    if (tx_number_is_ambiguous(word))
        return tx_fail(error, TX_INVALID, "\"%s\" could mean two things; write it with a point",
                       word);
    if (tx_quantity_read(word, "s", seconds, NULL) != TX_OK)
        return tx_fail(error, TX_INVALID,
                       "\"%.60s\" is not a time in seconds, such as 90.5 or 1:30.5", word);
    return TX_OK;
}

static bool split(TxMarkerTable *table, char separator, const char *line, size_t length,
                  char row[ROW_SIZE])
{
    snprintf(row, ROW_SIZE, "%.*s", (int)TX_MIN(length, ROW_SIZE), line);
    return tx_cells_split(row, separator, &table->cells);
}

static size_t find_column(const TxCells *cells, const char *names)
{
    size_t found = SIZE_MAX;
    int best = INT32_MAX;
    for (size_t i = 0; i < cells->count; i++) {
        const int rank = tx_heading_rank(cells->items[i], names);
        if (rank >= 0 && rank < best) {
            best = rank;
            found = i;
        }
    }
    return found;
}

static double unit_of(const char *heading)
{
    if (strcasestr(heading, "sample") || strcasestr(heading, "frame"))
        return 0;
    return strcasestr(heading, "ms") && !strcasestr(heading, "ss.ms") ? 0.001 : 1;
}

bool tx_marker_table_begin(TxMarkerTable *table, const char *line, size_t length)
{
    char row[ROW_SIZE];
    for (const char *separator = "\t;,|"; *separator && split(table, *separator, line, length, row);
         separator++) {
        size_t *columns = table->columns;
        int named = 0;
        for (int kind = 0; kind < TX_COLUMN_KINDS; kind++) {
            columns[kind] = find_column(&table->cells, headings[kind]);
            table->seconds[kind] = unit_of(tx_cell_at(&table->cells, columns[kind]));
            named += columns[kind] != SIZE_MAX;
        }
        if (columns[TX_COLUMN_START] == SIZE_MAX || named < 2)
            continue;
        table->separator = *separator;
        table->is_other = columns[TX_COLUMN_LABEL] == SIZE_MAX &&
                          find_column(&table->cells, "grain voice ") != SIZE_MAX;
        return true;
    }
    return false;
}

/* Audition says in each row whether it counts samples, as "48000 Hz", or frames, as "25 fps". */
static TxStatus read_cell(const TxMarkerTable *table, int kind, int rate_hz, double *seconds,
                          TxError *error)
{
    char word[64];
    snprintf(word, sizeof word, "%s", tx_cell_at(&table->cells, table->columns[kind]));
    const char *format = tx_cell_at(&table->cells, table->columns[TX_COLUMN_FORMAT]);
    const double per_second = (double)strtol(format, NULL, 10);
    char *colon = strrchr(word, ':');
    double part_s = 0;
    if (colon && per_second > 0 && strcasestr(format, "fps")) {
        part_s = (double)strtol(colon + 1, NULL, 10) / per_second;
        *colon = '\0';
    }
    const TxStatus status = tx_marker_time(word, seconds, error);
    double number = 0;
    if (tx_parse_number(word, &number))
        *seconds = per_second > 0 && strcasestr(format, "Hz") ? number / per_second
                   : table->seconds[kind] > 0                 ? number * table->seconds[kind]
                                                              : number / TX_MAX(rate_hz, 1);
    *seconds += part_s;
    return status;
}

static bool has(const TxMarkerTable *table, int kind)
{
    return *tx_cell_at(&table->cells, table->columns[kind]);
}

TxStatus tx_marker_table_read(TxMarkerTable *table, const char *line, size_t length, int rate_hz,
                              TxMarkerList *marks, TxError *error)
{
    char row[ROW_SIZE];
    if (!split(table, table->separator, line, length, row))
        return tx_no_memory(error);
    if (!has(table, TX_COLUMN_START) && !has(table, TX_COLUMN_END) && !has(table, TX_COLUMN_LABEL))
        return TX_OK;
    const int other = has(table, TX_COLUMN_END) ? TX_COLUMN_END : TX_COLUMN_LENGTH;
    double start_s = 0;
    double other_s = 0;
    if (read_cell(table, TX_COLUMN_START, rate_hz, &start_s, error) != TX_OK ||
        (has(table, other) && read_cell(table, other, rate_hz, &other_s, error) != TX_OK))
        return TX_INVALID;
    const char *label = tx_cell_at(&table->cells, table->columns[TX_COLUMN_LABEL]);
    return tx_marker_list_add(marks, label, strlen(label), start_s,
                              other == TX_COLUMN_END ? other_s : start_s + other_s, error);
}

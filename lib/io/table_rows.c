#include "io/table_rows.h"

#include "base/text.h"

#include <ctype.h>

/* Moves the content of a quoted cell to its start, and returns what follows the quotes. */
static char *take_quoted(char *cell, char **content_end)
{
    char opening[4] = "";
    memcpy(opening, cell, tx_quote_length(cell));
    char *out = cell;
    char *in = cell + strlen(opening);
    while (*in) {
        const size_t closing = tx_closing_quote_length(in, opening);
        in += closing;
        if (closing && (*opening != '"' || *in != '"'))
            break;
        *out++ = *in++;
    }
    *content_end = out;
    return in;
}

bool tx_cells_split(char *line, char separator, TxCells *cells)
{
    cells->count = 0;
    for (bool more = true; more;) {
        while (*line != separator && tx_space_length(line))
            line += tx_space_length(line);
        char *cell = line;
        char *out = line;
        if (tx_quote_length(cell) && *cell != '\'')
            line = take_quoted(cell, &out);
        while (*line && *line != separator)
            *out++ = *line++;
        more = *line++ != '\0';
        *out = '\0';
        if (!TX_PUSH(*cells, tx_text_trim(cell)))
            return false;
    }
    return true;
}

const char *tx_cell_at(const TxCells *cells, size_t index)
{
    return index < cells->count ? cells->items[index] : "";
}

int tx_heading_rank(const char *heading, const char *names)
{
    char plain[32];
    size_t length = 0;
    for (; *heading && !strchr("([", *heading) && strncmp(heading, " - ", 3) != 0; heading++)
        if (isalnum((unsigned char)*heading) && length < sizeof plain)
            plain[length++] = *heading;
    for (int rank = 0; *names; rank++, names = strchr(names, ' ') + 1)
        if (strcspn(names, " ") == length && strncasecmp(names, plain, length) == 0)
            return rank;
    return -1;
}

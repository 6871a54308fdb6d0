/* `texturectl status`: the server, its corpora and its voices, as tables. */
#include "clients/texturectl/print.h"
#include "clients/texturectl/verbs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_COLUMNS = 10, MAX_ROWS = 1024, CELL_SIZE = 512 };

typedef enum { PLAIN, TENTHS, PERCENT, DURATION, SWITCH } Style;

typedef struct {
    const char *leaf; /* the last part of the address; NULL in the column of names */
    const char *heading;
    Style style;
    const char *unit;
} Column;

typedef struct {
    bool known;
    bool is_number;
    double number;
    char text[CELL_SIZE];
} Cell;

typedef struct {
    const char *root; /* such as "/voice/" */
    const char *key;  /* in JSON */
    Column columns[MAX_COLUMNS + 1];
} Layout;

typedef struct {
    const Layout *layout;
    size_t row_count;
    Cell (*rows)[MAX_COLUMNS];
} Table;

static const Layout layouts[] = {
    {"/status/",
     "status",
     {{"audio", "AUDIO", PLAIN, ""},
      {"rate", "RATE", PLAIN, " Hz"},
      {"load", "LOAD", PERCENT, ""},
      {"xruns", "XRUNS", PLAIN, ""},
      {"starved", "STARVED", PLAIN, ""},
      {"bundles", "BUNDLES", PLAIN, ""},
      {"memory", "MEMORY", TENTHS, " MB"},
      {"uptime", "UPTIME", DURATION, ""},
      {"device", "DEVICE", PLAIN, ""}}},
    {"/corpus/",
     "corpora",
     {{NULL, "CORPUS", PLAIN, ""},
      {"progress", "LOADED", PERCENT, ""},
      {"duration", "DURATION", DURATION, ""},
      {"channels", "CHANNELS", PLAIN, ""},
      {"grains", "GRAINS", PLAIN, ""},
      {"class", "CLASS", PLAIN, ""},
      {"status", "STATUS", PLAIN, ""}}},
    {"/voice/",
     "voices",
     {{NULL, "VOICE", PLAIN, ""},
      {"play", "PLAY", SWITCH, ""},
      {"corpus", "CORPUS", PLAIN, ""},
      {"engine", "ENGINE", PLAIN, ""},
      {"playing", "SOUNDING", PLAIN, ""},
      {"gain", "GAIN", TENTHS, " dB"},
      {"pan", "PAN", TENTHS, ""},
      {"pitch", "PITCH", PLAIN, ""},
      {"level", "LEVEL", TENTHS, " dB"},
      {"status", "STATUS", PLAIN, ""}}},
};

static bool has_names(const Layout *layout)
{
    return !layout->columns[0].leaf;
}

/* Returns NULL if the table is full. */
static Cell *row_named(Table *table, const char *name, size_t length)
{
    for (size_t i = 0; i < table->row_count; i++) {
        const char *known = table->rows[i][0].text;
        if (!has_names(table->layout) || (strncmp(known, name, length) == 0 && !known[length]))
            return table->rows[i];
    }
    if (table->row_count == MAX_ROWS)
        return NULL;
    Cell *row = table->rows[table->row_count++];
    row[0].known = true;
    snprintf(row[0].text, CELL_SIZE, "%.*s", (int)length, name);
    return row;
}

static void handle(void *context, const Reply *reply)
{
    Table *table = context;
    const Layout *layout = table->layout;
    if (strncmp(reply->address, layout->root, strlen(layout->root)) != 0 || reply->count == 0)
        return;
    const char *name = reply->address + strlen(layout->root);
    const char *leaf = strrchr(reply->address, '/') + 1;
    Cell *row = row_named(table, name, strcspn(name, "/"));
    for (size_t i = 0; row && layout->columns[i].heading; i++) {
        if (!layout->columns[i].leaf || strcmp(layout->columns[i].leaf, leaf) != 0)
            continue;
        row[i] = (Cell){true, reply->types[0] != LO_STRING, .number = reply_number(reply, 0)};
        snprintf(row[i].text, CELL_SIZE, "%s", reply_text(reply, 0));
    }
}

static void fill(Table *table, Connection *connection)
{
    char pattern[256];
    int length = snprintf(pattern, sizeof pattern, "%s%s", table->layout->root,
                          has_names(table->layout) ? "*/{" : "{");
    for (const Column *column = table->layout->columns; column->heading; column++) {
        if (column->leaf)
            length += snprintf(pattern + length, sizeof pattern - (size_t)length, "%s%c",
                               column->leaf, column[1].heading ? ',' : '}');
    }
    connection_send_text(connection, "/get", pattern);
    connection_finish(connection, handle, table,
                      true); /* a pattern that finds nothing may be refused */
}

static void spell_duration(char text[CELL_SIZE], double seconds)
{
    const long whole = (long)seconds;
    if (whole < 60)
        snprintf(text, CELL_SIZE, "%.1f s", seconds);
    else if (whole < 86400)
        snprintf(text, CELL_SIZE, "%ld:%02ld:%02ld", whole / 3600, whole / 60 % 60, whole % 60);
    else
        snprintf(text, CELL_SIZE, "%ld d %ld h", whole / 86400, whole / 3600 % 24);
}

static void spell(Cell *cell, const Column *column)
{
    if (!cell->is_number && !*cell->text)
        snprintf(cell->text, CELL_SIZE, "-");
    else if (!cell->is_number)
        return;
    else if (column->style == DURATION)
        spell_duration(cell->text, cell->number);
    else if (column->style == SWITCH)
        snprintf(cell->text, CELL_SIZE, "%s", cell->number != 0 ? "on" : "off");
    else if (column->style == PERCENT)
        snprintf(cell->text, CELL_SIZE, "%.0f%%", 100 * cell->number);
    else if (column->style == TENTHS) /* adding 0 turns -0 into 0 */
        snprintf(cell->text, CELL_SIZE, "%.1f%s", round(10 * cell->number) / 10 + 0.0,
                 column->unit);
    else
        snprintf(cell->text, CELL_SIZE, "%.5g%s", cell->number, column->unit);
}

static void print_table(Table *table)
{
    const Column *columns = table->layout->columns;
    int widths[MAX_COLUMNS] = {0};
    for (size_t c = 0; columns[c].heading; c++) {
        widths[c] = (int)strlen(columns[c].heading);
        for (size_t r = 0; r < table->row_count; r++) {
            spell(&table->rows[r][c], &columns[c]);
            const int width = (int)strlen(table->rows[r][c].text);
            widths[c] = width > widths[c] ? width : widths[c];
        }
    }
    for (size_t line = 0; line <= table->row_count; line++) {
        for (size_t c = 0; columns[c].heading; c++) {
            const char *text = line == 0 ? columns[c].heading : table->rows[line - 1][c].text;
            print_plain(stdout, text);
            printf("%*s", columns[c + 1].heading ? widths[c] + 2 - (int)strlen(text) : 0, "");
        }
        putchar('\n');
    }
}

static void print_json_row(const Layout *layout, const Cell *row)
{
    const size_t first = has_names(layout);
    for (size_t c = first; layout->columns[c].heading; c++) {
        printf("%s\"%s\": ", c == first ? "{" : ", ", layout->columns[c].leaf);
        if (row[c].is_number)
            printf("%.7g", row[c].number);
        else if (row[c].known)
            print_json_text(row[c].text);
        else
            fputs("null", stdout);
    }
    putchar('}');
}

static void print_json_table(const Table *table)
{
    printf("  \"%s\": ", table->layout->key);
    if (!has_names(table->layout)) {
        print_json_row(table->layout, table->rows[0]);
        return;
    }
    putchar('{');
    for (size_t r = 0; r < table->row_count; r++) {
        fputs(r > 0 ? ",\n    " : "\n    ", stdout);
        print_json_text(table->rows[r][0].text);
        fputs(": ", stdout);
        print_json_row(table->layout, table->rows[r]);
    }
    fputs(table->row_count > 0 ? "\n  }" : "}", stdout);
}

void verb_status(Request *request)
{
    for (size_t i = 0; i < sizeof layouts / sizeof *layouts; i++) {
        Table table = {&layouts[i], .rows = calloc(MAX_ROWS, sizeof *table.rows)};
        if (!table.rows)
            give_up(EXIT_FAILURE, "out of memory");
        fill(&table, &request->connection);
        if (request->json) {
            fputs(i > 0 ? ",\n" : "{\n", stdout);
            print_json_table(&table);
        } else if (table.row_count > 0) {
            fputs(i > 0 ? "\n" : "", stdout);
            print_table(&table);
        }
        free(table.rows);
    }
    fputs(request->json ? "\n}\n" : "", stdout);
}

#include "io/markers/labels.h"

#include "base/text.h"
#include "io/markers/table.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

enum { FIELD_SIZE = 48 };

#define NO_BREAK_SPACE "\xc2\xa0"

/* What is left of a line. */
typedef struct {
    const char *at;
    const char *end;
    const char *separators;
} Line;

static bool is_one_of(char character, const char *set)
{
    return character && strchr(set, character);
}

/* Drops spaces, and any of `others`, from both ends. */
static void trim(Line *line, const char *others)
{
    for (const char *before = NULL; before != line->at;) {
        before = line->at;
        if (line->end - line->at >= 2 && memcmp(line->at, NO_BREAK_SPACE, 2) == 0)
            line->at += 2;
        else if (line->at < line->end && (*line->at == ' ' || is_one_of(*line->at, others)))
            line->at++;
    }
    for (const char *before = NULL; before != line->end;) {
        before = line->end;
        if (line->end - line->at >= 2 && memcmp(line->end - 2, NO_BREAK_SPACE, 2) == 0)
            line->end -= 2;
        else if (line->at < line->end && (line->end[-1] == ' ' || is_one_of(line->end[-1], others)))
            line->end--;
    }
}

/* Audacity writes tabs, people type spaces, and spreadsheets save semicolons or commas. A comma
 * parts fields only if the line's first word cannot be one number with a decimal comma. */
static const char *separators_of(Line line)
{
    int marks = 0;
    for (const char *at = line.at; at < line.end && !is_one_of(*at, " \t;|"); at++)
        marks += is_one_of(*at, ".,") + (*at == ',' && !isdigit((unsigned char)at[1]));
    return marks > 1 ? ", \t" : " \t;|";
}

static void take_field(Line *line, char field[FIELD_SIZE])
{
    const bool quoted = line->at < line->end && *line->at == '"';
    Line content = {line->at + quoted, line->at + quoted, NULL};
    while (content.end < line->end && !is_one_of(*content.end, quoted ? "\"" : line->separators))
        content.end++;
    line->at = content.end + (quoted && content.end < line->end);
    trim(line, line->separators);
    trim(&content, "");
    snprintf(field, FIELD_SIZE, "%.*s", (int)TX_MIN(content.end - content.at, FIELD_SIZE),
             content.at);
}

static bool is_numeric(const char *field)
{
    return strpbrk(field, "0123456789") && !field[strspn(field, "0123456789+-.,:eE")];
}

/* Whether a line has the look of a label, and not of a title or a note. */
static bool is_tabular(Line line)
{
    for (const char *at = line.at + 1; at + 1 < line.end; at++)
        if ((*at == '\t' && !isalpha((unsigned char)*line.at) && *line.at != '"') ||
            (is_one_of(*at, ".,") && isdigit((unsigned char)at[-1]) &&
             isdigit((unsigned char)at[1])))
            return true;
    return false;
}

static bool is_comment(Line line)
{
    return tx_is_comment(line.at) && !memchr(line.at, '\t', (size_t)(line.end - line.at));
}

static bool has_clock_time(Line line)
{
    for (const char *at = line.at + 1; at + 2 < line.end; at++)
        if (*at == ':' && isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]) &&
            isdigit((unsigned char)at[2]))
            return true;
    return false;
}

/* Sonic Visualiser gives times to nine decimals, and values to as few as they need. */
static bool has_nine_decimals(const char *field)
{
    const char *point = strpbrk(field, ".,");
    return point && strspn(point + 1, "0123456789") == 9 && !point[10];
}

/* The first time, which may be in brackets, end with a colon, or have a dash and the second. */
static void take_start(Line *line, char field[FIELD_SIZE])
{
    line->at += is_one_of(*line->at, "[(");
    const Line before = *line;
    take_field(line, field);
    for (size_t i = 1; *before.at != '"' && field[0] && field[i]; i++) {
        if (tx_minus_length(field + i) && tolower((unsigned char)field[i - 1]) != 'e') {
            line->at = before.at + i;
            field[i] = '\0';
            break;
        }
    }
    field[strcspn(field, "])")] = '\0';
    if (*field && strchr(field, '\0')[-1] == ':')
        strchr(field, '\0')[-1] = '\0';
    const size_t dash = line->at < line->end ? tx_minus_length(line->at) : 0;
    if (dash && (strchr(field, ':') || line->at[dash] == ' ' || line->at[-1] != '\t'))
        line->at += dash;
    trim(line, line->separators);
}

typedef struct {
    int rate_hz;
    TxMarkerList *marks;
    TxMarkerTable table;
    bool is_flush;    /* some line has a time in its first cell */
    bool has_lengths; /* its rows are TIME VALUE DURATION LABEL */
    bool has_labels;
    size_t lines;
    size_t timed_lines; /* that have a time somewhere */
} Reading;

/* A lone number before a word may begin any sentence, so a point needs a surer sign of a time. */
static bool is_point(const Reading *reading, Line whole, const char *start, const char *second)
{
    if (is_numeric(second) || *second == '#')
        return false;
    const bool is_parted =
        strcspn(whole.at, "\t;|") < strcspn(whole.at, " \n") || *whole.separators == ',';
    return strchr(start, ':') || !is_numeric(start) ||
           (is_parted && (reading->marks->count == 0 || has_nine_decimals(start) ||
                          reading->marks->items[reading->marks->count - 1].marker.start_s ==
                              reading->marks->items[reading->marks->count - 1].marker.end_s));
}

static TxStatus read_label(Reading *reading, Line line, bool lacks_first_cell, TxError *error)
{
    char fields[3][FIELD_SIZE];
    line.separators = separators_of(line);
    trim(&line, line.separators);
    const Line whole = line;
    take_start(&line, fields[0]);
    Line label = line;
    take_field(&line, fields[1]);
    fields[1][strcspn(fields[1], "])")] = '\0';
    Line rest = line;
    take_field(&rest, fields[2]);
    reading->has_labels |= is_numeric(fields[0]) && is_numeric(fields[1]) && is_tabular(whole);
    double times[3] = {0};
    if (tx_marker_time(fields[0], &times[0], error) != TX_OK)
        return TX_INVALID;
    if (tx_marker_time(fields[1], &times[1], error) != TX_OK) {
        if (!is_point(reading, whole, fields[0], fields[1]))
            return TX_INVALID;
        reading->has_labels = true;
        if (lacks_first_cell)
            return tx_fail(error, TX_INVALID,
                           "the first cell is empty; it needs the label's start");
        times[1] = times[0];
    } else {
        const bool is_value = has_nine_decimals(fields[0]) && !has_nine_decimals(fields[1]);
        const bool has_length =
            is_numeric(fields[2]) && tx_marker_time(fields[2], &times[2], NULL) == TX_OK;
        reading->has_lengths |=
            has_length &&
            (is_value || (times[1] < times[0] && rest.at < rest.end && reading->marks->count == 0));
        label = reading->has_lengths && has_length ? rest : line;
        if (is_value || (reading->has_lengths && has_length))
            times[1] = times[0] + times[2];
    }
    trim(&label, "\"");
    label.at += label.at < label.end && label.at[tx_minus_length(label.at)] == ' '
                    ? tx_minus_length(label.at)
                    : 0;
    const TxStatus status = tx_marker_list_add(
        reading->marks, label.at, (size_t)(label.end - label.at), times[0], times[1], error);
    reading->has_labels |= status != TX_INVALID;
    return status;
}

static TxStatus read_line(Reading *reading, Line line, TxError *error)
{
    TxMarkerTable *table = &reading->table;
    const size_t length = (size_t)(line.end - line.at);
    const char *begin = line.at;
    trim(&line, "\t;,|");
    /* A backslash begins the range of frequencies of the label above. */
    if (line.at == line.end || *line.at == '\\' || table->is_other)
        return TX_OK;
    if (!table->separator && reading->marks->count == 0 &&
        tx_marker_table_begin(table, begin, length))
        return TX_OK;
    if (is_comment(line))
        return TX_OK;
    reading->lines++;
    const bool is_parted = strcspn(line.at, "\t;|") < (size_t)(line.end - line.at) ||
                           strcspn(line.at, ",") < strcspn(line.at, " \n");
    reading->timed_lines +=
        is_parted ? 2 * (is_tabular(line) || has_clock_time(line)) : has_clock_time(line);
    if (!table->separator || !memchr(begin, table->separator, length))
        return read_label(reading, line, reading->is_flush && is_one_of(*begin, "\t;,|"), error);
    reading->has_labels = true;
    return tx_marker_table_read(table, begin, length, reading->rate_hz, reading->marks, error);
}

static bool begins_any_line_with_digit(const char *text)
{
    for (const char *at = text; *at; at++)
        if ((at == text || at[-1] == '\n') && isdigit((unsigned char)at[*at == '"']))
            return true;
    return false;
}

TxStatus tx_labels_parse(const char *text, int rate_hz, TxMarkerList *marks, TxError *error)
{
    Reading reading = {rate_hz, marks, .is_flush = begins_any_line_with_digit(text)};
    TxStatus status = TX_OK;
    for (size_t number = 1; *text; number++) {
        const Line line = {text, strchrnul(text, '\n'), NULL};
        text = line.end + (*line.end == '\n');
        TxError cause;
        const TxStatus read = read_line(&reading, line, &cause);
        if (read != TX_OK && status == TX_OK && (reading.has_labels || is_tabular(line)))
            status = tx_fail(error, read, "line %zu: %s", number, cause.text);
        if (read != TX_OK && read != TX_INVALID)
            break;
    }
    free(reading.table.cells.items);
    if (reading.has_labels)
        return status;
    /* A time among cells counts twice, and one in a sentence once. */
    if (reading.timed_lines < 2 || 2 * reading.timed_lines <= reading.lines)
        return TX_OK;
    return tx_fail(error, TX_INVALID,
                   "this looks like markers, but is not understood; give it a "
                   "header that names its columns, such as: start, end, label");
}

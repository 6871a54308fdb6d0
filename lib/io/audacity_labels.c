#include "io/audacity_labels.h"

#include "base/text.h"

#include <ctype.h>
#include <stdio.h>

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

static TxStatus read_time(const char *field, double *seconds, TxError *error)
{
    if (tx_number_is_ambiguous(field))
        return tx_fail(error, TX_INVALID, "\"%s\" could mean two things; write it with a point",
                       field);
    if (!tx_parse_number(field, seconds))
        return tx_fail(error, TX_INVALID,
                       "\"%s\" is not a time in seconds; a line is START END LABEL", field);
    return TX_OK;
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

/* A spreadsheet's "#VALUE!" is none. */
static bool is_comment(Line line)
{
    return *line.at == '#' && !memchr(line.at, '\t', (size_t)(line.end - line.at));
}

/* `*numeric` tells whether the line starts with what are meant as two numbers. */
static TxStatus read_label(Line line, bool *numeric, TxMarkerList *marks, TxError *error)
{
    char fields[2][FIELD_SIZE];
    line.separators = separators_of(line);
    trim(&line, line.separators);
    take_field(&line, fields[0]);
    take_field(&line, fields[1]);
    *numeric = is_numeric(fields[0]) && is_numeric(fields[1]);
    double start_s = 0;
    double end_s = 0;
    if (read_time(fields[0], &start_s, error) != TX_OK ||
        read_time(fields[1], &end_s, error) != TX_OK)
        return TX_INVALID;
    if (end_s < start_s)
        return tx_fail(error, TX_INVALID, "the label ends at %g s, before it starts", end_s);
    trim(&line, "\"");
    return tx_marker_list_add(marks, line.at, (size_t)(line.end - line.at), start_s, end_s, error);
}

TxStatus tx_labels_parse(const char *text, TxMarkerList *marks, TxError *error)
{
    TxStatus status = TX_OK;
    bool has_labels = false;
    for (size_t number = 1; *text; number++) {
        Line line = {text, strchrnul(text, '\n'), NULL};
        text = line.end + (*line.end == '\n');
        trim(&line, "\t;,|");
        /* A backslash begins the range of frequencies of the label above. */
        if (line.at == line.end || *line.at == '\\' || is_comment(line))
            continue;
        TxError cause;
        bool numeric = false;
        const TxStatus read = read_label(line, &numeric, marks, &cause);
        const bool tabular = is_tabular(line);
        has_labels |= read != TX_INVALID || (numeric && tabular);
        if (read != TX_OK && status == TX_OK && (has_labels || tabular))
            status = tx_fail(error, read, "line %zu: %s", number, cause.text);
        if (read != TX_OK && read != TX_INVALID)
            break;
    }
    return has_labels ? status : TX_OK;
}

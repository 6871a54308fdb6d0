#include "base/quantity.h"

#include "base/common.h"
#include "base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { WORD_SIZE = 64, MOST_CLOCK_FIELDS = 3 };

typedef enum { RATIO, TIME, LEVEL, LOUDNESS, INTERVAL, FREQUENCY, MEMORY, OTHER } Dimension;

typedef struct {
    const char *spellings; /* each followed by a space */
    Dimension dimension;
    double size;
} Unit;

/* Where two have the same spelling, the one that fits is taken, or else the first is named. */
static const Unit units[] = {
    {"% percent ", RATIO, 0.01},
    {"s sec secs second seconds ", TIME, 1},
    {"ms msec milliseconds ", TIME, 0.001},
    {"m min mins minute minutes ", TIME, 60},
    {"h hr hrs hour hours ", TIME, 3600},
    {"db dbfs ", LEVEL, 1},
    {"lufs lkfs ", LOUDNESS, 1},
    {"st semitone semitones ", INTERVAL, 1},
    {"ct cent cents ", INTERVAL, 0.01},
    {"oct octave octaves ", INTERVAL, 12},
    {"hz /s ", FREQUENCY, 1},
    {"khz k ", FREQUENCY, 1000},
    {"mb mib m ", MEMORY, 1},
    {"gb gib g ", MEMORY, 1024},
    {"tb tib t ", MEMORY, 1024 * 1024},
};

static bool is_spelled(const Unit *unit, const char *word, size_t length)
{
    for (const char *at = unit->spellings; *at; at = strchr(at, ' ') + 1)
        if (strcspn(at, " ") == length && strncasecmp(at, word, length) == 0)
            return true;
    return false;
}

static const Unit *unit_named(const char *word, size_t length, Dimension preferred)
{
    const Unit *found = NULL;
    for (const Unit *unit = units; unit < units + TX_COUNT(units); unit++)
        if (is_spelled(unit, word, length) && (!found || unit->dimension == preferred))
            found = unit;
    return found;
}

bool tx_is_unit(const char *word)
{
    return *word != '/' && unit_named(word, strlen(word), OTHER);
}

static Unit wanted_unit(const char *name)
{
    if (!name || !*name)
        return (Unit){"", RATIO, 1};
    if (strstr(name, " a second"))
        return (Unit){"", FREQUENCY, 1};
    const Unit *unit = unit_named(name, strlen(name), OTHER);
    return unit ? *unit : (Unit){"", OTHER, 1};
}

static TxStatus no_number(TxError *error)
{
    return tx_fail(error, TX_INVALID, "is not a number");
}

/* Reads the digits at `*text`, and moves on past them and any spaces. */
static TxStatus take_number(const char **text, double *number, TxError *error)
{
    char digits[WORD_SIZE];
    const size_t length = strspn(*text, "0123456789.,");
    snprintf(digits, sizeof digits, "%.*s", (int)TX_MIN(length, WORD_SIZE), *text);
    for (*text += length; tx_space_length(*text);)
        *text += tx_space_length(*text);
    if (length < WORD_SIZE && tx_parse_number(digits, number))
        return TX_OK;
    const char *comma = strchr(digits, ',');
    if (comma && comma > digits && strspn(comma + 1, "0123456789") == 3)
        return tx_fail(error, TX_INVALID,
                       "could mean two numbers: write a decimal point, or no comma");
    return no_number(error);
}

/* After the first field, which has no bound, each is below 60. Only the last has a fraction. */
static TxStatus read_clock(const char *text, double *seconds, TxError *error)
{
    *seconds = 0;
    for (int field = 0; field < MOST_CLOCK_FIELDS; field++) {
        char digits[WORD_SIZE];
        const size_t length = strcspn(text, ":");
        const bool is_last = !text[length];
        snprintf(digits, sizeof digits, "%.*s", (int)TX_MIN(length, WORD_SIZE), text);
        /* No field has thousands, so a comma can only be the decimal point. */
        if (is_last && strchr(digits, ','))
            *strchr(digits, ',') = '.';
        double number = 0;
        if (strspn(digits, is_last ? "0123456789." : "0123456789") != length ||
            !tx_parse_number(digits, &number) || (field > 0 && number >= 60))
            break;
        *seconds = *seconds * 60 + number;
        if (is_last)
            return TX_OK;
        text += length + 1;
    }
    return tx_fail(error, TX_INVALID, "is not a time such as 10:00 or 1:02:03.5");
}

static TxStatus refuse_unit(const char *given, size_t length, const char *wanted, TxError *error)
{
    if (!wanted || !*wanted)
        return tx_fail(error, TX_INVALID, "is in %.*s, but this has no unit", (int)length, given);
    return tx_fail(error, TX_INVALID, "is in %.*s, and not in %s", (int)length, given, wanted);
}

/* One number and its unit; or for a time several, the largest unit first. */
static TxStatus read_terms(const char *text, const char *name, double *sum, TxError *error)
{
    const Unit wanted = wanted_unit(name);
    *sum = 0;
    for (double larger = INFINITY; *text;) {
        double number = 0;
        const TxStatus status = take_number(&text, &number, error);
        if (status != TX_OK)
            return status;
        size_t length = 0;
        while (isalpha((unsigned char)text[length]) || text[length] == '%' || text[length] == '/')
            length++;
        const Unit *unit = unit_named(text, length, wanted.dimension);
        if (!unit || unit->size >= larger)
            return no_number(error);
        if (unit->dimension != wanted.dimension)
            return refuse_unit(text, length, name, error);
        *sum += number * unit->size;
        larger = unit->dimension == TIME ? unit->size : 0;
        for (text += length; tx_space_length(text);)
            text += tx_space_length(text);
    }
    return TX_OK;
}

TxStatus tx_quantity_read(const char *word, const char *unit, double *number, TxError *error)
{
    if (tx_parse_number(word, number))
        return TX_OK;
    const Unit wanted = wanted_unit(unit);
    const size_t minus = tx_minus_length(word);
    word += *word == '+' ? 1 : minus;
    if (!*word || !strchr("0123456789.,", *word))
        return no_number(error);
    const bool is_clock = strchr(word, ':');
    double size = 0;
    const TxStatus status =
        is_clock ? read_clock(word, &size, error) : read_terms(word, unit, &size, error);
    if (status != TX_OK)
        return status;
    if (is_clock && wanted.dimension != TIME)
        return refuse_unit("minutes and seconds", WORD_SIZE, unit, error);
    /* To nine decimals, so that 44.1k is just 44100, and 200ms just what 0.2 is. */
    *number = (minus ? -1 : 1) * round(size / wanted.size * 1e9) / 1e9;
    return TX_OK;
}

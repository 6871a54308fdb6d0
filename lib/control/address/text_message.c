#include "control/address/text_message.h"

#include "base/common.h"
#include "base/value.h"

/* Editors for prose put in curly quotes and no-break spaces by themselves. */
static const struct {
    const char *open;
    const char *close;
} quotes[] = {
    {"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u201E", "\u201C"}, {"\u2018", "\u2019"}};

static size_t length_if_at(const char *text, const char *mark)
{
    return strncmp(text, mark, strlen(mark)) == 0 ? strlen(mark) : 0;
}

static size_t space_at(const char *text)
{
    return *text && strchr(" \t\r\n", *text) ? 1 : length_if_at(text, "\u00A0");
}

/* Ends the word that starts at `text`, and returns what follows it; or NULL if it has no end. */
static char *end_quoted(char *text, const char *close)
{
    char *out = text;
    for (; *text && !length_if_at(text, close); text++) {
        if (*close == '"' && text[0] == '\\' && (text[1] == '"' || text[1] == '\\'))
            text++;
        *out++ = *text;
    }
    if (!*text)
        return NULL;
    *out = '\0';
    return text + strlen(close);
}

static char *end_plain(char *text)
{
    while (*text && !space_at(text))
        text++;
    const size_t space = space_at(text);
    *text = '\0';
    return text + space;
}

/* A spreadsheet's faults begin with # too, and must not hide the rest of their line. */
static bool is_comment(const char *text)
{
    static const char *const faults[] = {"#DIV/0!", "#N/A",  "#NAME?", "#NULL!",
                                         "#NUM!",   "#REF!", "#VALUE!"};
    if (*text != '#')
        return false;
    for (size_t i = 0; i < TX_COUNT(faults); i++)
        if (length_if_at(text, faults[i]))
            return false;
    return true;
}

TxStatus tx_line_split(char *line, TxWords *words, TxError *error)
{
    words->count = 0;
    for (char *next = line;;) {
        while (space_at(next))
            next += space_at(next);
        if (!*next || is_comment(next))
            return TX_OK;
        size_t q = 0;
        while (q < TX_COUNT(quotes) && !length_if_at(next, quotes[q].open))
            q++;
        const bool quoted = q < TX_COUNT(quotes);
        char *word = next + (quoted ? strlen(quotes[q].open) : 0);
        next = quoted ? end_quoted(word, quotes[q].close) : end_plain(word);
        if (!next)
            return tx_fail(error, TX_INVALID, "a quote is opened and never closed");
        if (!TX_PUSH(*words, quoted ? tx_string(word) : tx_word(word)))
            return tx_no_memory(error);
    }
}

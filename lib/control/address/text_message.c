#include "control/address/text_message.h"

#include "base/common.h"
#include "base/text.h"
#include "base/value.h"

/* Ends the word that starts at `text`, and returns what follows it; or NULL if it has no end. */
static char *end_quoted(char *text, const char *opening)
{
    char *out = text;
    for (; *text && !tx_closing_quote_length(text, opening); text++) {
        if (*opening == '"' && text[0] == '\\' && (text[1] == '"' || text[1] == '\\'))
            text++;
        *out++ = *text;
    }
    if (!*text)
        return NULL;
    char *rest = text + tx_closing_quote_length(text, opening);
    *out = '\0';
    return rest;
}

static char *end_plain(char *text)
{
    while (*text && !tx_space_length(text))
        text++;
    const size_t space = tx_space_length(text);
    *text = '\0';
    return text + space;
}

TxStatus tx_line_split(char *line, TxWords *words, TxError *error)
{
    words->count = 0;
    for (char *next = line;;) {
        while (tx_space_length(next))
            next += tx_space_length(next);
        if (!*next || tx_is_comment(next))
            return TX_OK;
        char *word = next + tx_quote_length(next);
        const bool quoted = word != next;
        next = quoted ? end_quoted(word, next) : end_plain(word);
        if (!next)
            return tx_fail(error, TX_INVALID, "a quote is opened and never closed");
        if (!TX_PUSH(*words, quoted ? tx_string(word) : tx_word(word)))
            return tx_no_memory(error);
    }
}

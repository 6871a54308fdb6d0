/* Text as people save and type it. Every text format is read through here. */
#ifndef TX_BASE_TEXT_H
#define TX_BASE_TEXT_H

#include "base/error.h"

enum { TX_MAX_TEXT_BYTES = 16 << 20 };

/* Where something was written in a file, counted from 1; zeros if it was not. */
typedef struct {
    int line;
    int column;
} TxTextPlace;

/* Turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252 (which
 * holds Latin-1), or a mix of that and UTF-8, into UTF-8 in which each line ends with LF. Other
 * code pages are refused where they show. Free `*text` with free(). */
TxStatus tx_text_decode(const void *bytes, size_t size, char **text, TxError *error);

/* Reads the UTF-8 character at `text`, which ends at a NUL or after `size` bytes. Returns its
 * length, or 0 if the bytes do not have the form of one. */
size_t tx_utf8_decode(const char *text, size_t size, uint32_t *code);
/* The same length, but 0 for a control character too, and for a code that UTF-8 forbids. */
size_t tx_printable_length(const char *text);

/* Puts '?' for control characters and broken UTF-8, so that text from outside stays one line of
 * text in a log, a terminal or JSON. */
void tx_text_make_plain(char *text);

/* Editors for prose put in dashes, no-break spaces and curly quotes by themselves. Each of these
 * gives the length of such a character at `text`, or of the plain one, or else 0. */
size_t tx_minus_length(const char *text);
size_t tx_space_length(const char *text);
size_t tx_quote_length(const char *text);
/* The same for a quote that closes the one at `opening`. */
size_t tx_closing_quote_length(const char *text, const char *opening);

/* Drops the spaces at both ends, in place. */
char *tx_text_trim(char *text);
/* Drops a pair of quotes around the whole text, in place, and tells whether there was one. */
bool tx_text_unquote(char *text);
/* Whether a comment begins here: a #, unless it begins a spreadsheet's error such as #VALUE!. */
bool tx_is_comment(const char *text);

/* Turns each %XX into its byte, in place. */
void tx_percent_decode(char *text);

/* Reads a whole word as a finite decimal number, whatever the locale. A comma serves as the
 * decimal point, except in a word such as "1,000", which could mean two things. */
bool tx_parse_number(const char *word, double *number);

/* Whether the word is such a number with two meanings. */
bool tx_number_is_ambiguous(const char *word);

/* Reads true or false, yes or no, on or off, in any letter case. */
bool tx_parse_truth(const char *word, bool *truth);

/* Keeps the candidate that is the fewest edits from a mistyped word. */
typedef struct {
    const char *word;
    char best[160]; /* empty until a candidate is offered */
    int edits;
} TxNearest;

void tx_nearest_offer(TxNearest *nearest, const char *candidate);

#endif

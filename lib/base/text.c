#include "base/text.h"

#include "base/common.h"

#include <ctype.h>
#include <iconv.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Returns NULL if the bytes are not in this encoding, or hold a NUL, which no text does. */
static char *convert(const char *encoding, const unsigned char *bytes, size_t size)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return NULL;
    size_t room = 3 * size;
    char *text = calloc(room + 1, 1);
    char *in = (char *)bytes;
    char *out = text;
    if (text && (iconv(converter, &in, &size, &out, &room) == (size_t)-1 ||
                 strlen(text) != (size_t)(out - text))) {
        free(text);
        text = NULL;
    }
    iconv_close(converter);
    return text;
}

/* Without a mark, wide encodings show in the zeros of the first character. */
static const char *wide_encoding(const unsigned char *bytes, size_t size)
{
    if (size >= 4 && !bytes[2] && !bytes[3])
        return "UTF-32LE";
    if (size >= 4 && !bytes[0] && !bytes[1])
        return "UTF-32BE";
    if (size >= 2 && (!bytes[1] || (bytes[0] == 0xFF && bytes[1] == 0xFE)))
        return "UTF-16LE";
    if (size >= 2 && (!bytes[0] || (bytes[0] == 0xFE && bytes[1] == 0xFF)))
        return "UTF-16BE";
    return NULL;
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* Drops byte-order marks and DOS's end-of-file mark, and evens out line ends. */
static void tidy(char *text)
{
    char *out = text;
    for (const char *in = text; *in; in++) {
        if (starts_with(in, "\xEF\xBB\xBF"))
            in += 2;
        else if (*in == '\r' && in[1] != '\n')
            *out++ = '\n';
        else if (*in != '\r' && (*in != '\x1A' || in[1]))
            *out++ = *in;
    }
    *out = '\0';
}

size_t tx_utf8_decode(const char *text, size_t size, uint32_t *code)
{
    const unsigned char *bytes = (const unsigned char *)text;
    const size_t length = 1U + (bytes[0] >= 0xC0) + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    if ((bytes[0] >= 0x80 && bytes[0] < 0xC2) || length > size)
        return 0;
    *code = length == 1 ? bytes[0] : bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if (!tx_utf8_continues(text[i]))
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3FU);
    }
    return length;
}

size_t tx_printable_length(const char *text)
{
    static const uint32_t least[] = {0, 0x20, 0xA0, 0x800, 0x10000};
    uint32_t code = 0;
    const size_t length = (unsigned char)*text < 0xF8 ? tx_utf8_decode(text, SIZE_MAX, &code) : 0;
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= least[length] && code != 0x7F && code <= 0x10FFFF && !surrogate ? length : 0;
}

/* UTF-8 to which an older editor has added a few characters of Windows-1252. Returns NULL if they
 * are not few. */
static char *convert_mixed(const char *bytes, size_t size)
{
    char *mixed = memchr(bytes, 0, size) ? NULL : strndup(bytes, size);
    char *text = mixed ? calloc(3 * size + 1, 1) : NULL;
    char *out = text;
    char *strays[UINT8_MAX + 1] = {0}; /* converted once each */
    long balance = 0;
    for (const char *in = mixed; out && *in;) {
        const unsigned char byte = (unsigned char)*in;
        const size_t length = byte < 0x80 ? 1 : tx_printable_length(in);
        if (length == 0 && !strays[byte])
            strays[byte] = convert("WINDOWS-1252", &byte, 1);
        out = length ? mempcpy(out, in, length) : strays[byte] ? stpcpy(out, strays[byte]) : NULL;
        balance += (length > 1) - (length == 0);
        in += TX_MAX(length, 1);
    }
    for (size_t i = 0; i < TX_COUNT(strays); i++)
        free(strays[i]);
    free(mixed);
    if (out && balance >= 0)
        return text;
    free(text);
    return NULL;
}

/* Western words never have four different accents or signs in a row, while Cyrillic, Greek and
 * Chinese code pages have little else. Returns the first such line outside comments, or 0. */
static int line_in_other_code_page(const unsigned char *bytes, size_t size)
{
    int line = 1;
    int run = 0;
    bool in_comment = false;
    for (size_t i = 0; i < size; i++) {
        line += bytes[i] == '\n';
        in_comment = bytes[i] == '#' || (in_comment && bytes[i] != '\n' && bytes[i] != '\r');
        const bool goes_on = bytes[i] >= 0x80 && bytes[i] != 0xA0 && !in_comment &&
                             (run == 0 || bytes[i] != bytes[i - 1]);
        run = goes_on ? run + 1 : 0;
        if (run == 4)
            return line;
    }
    return 0;
}

TxStatus tx_text_decode(const void *bytes, size_t size, char **text, TxError *error)
{
    const char *wide = wide_encoding(bytes, size);
    *text = convert(wide ? wide : "UTF-8", bytes, size);
    if (!*text && !wide)
        *text = convert_mixed(bytes, size);
    if (!*text && !wide) {
        const int line = memchr(bytes, 0, size) ? 0 : line_in_other_code_page(bytes, size);
        if (line)
            return tx_fail(error, TX_INVALID,
                           "line %d is in a code page that cannot be told; save the file as UTF-8",
                           line);
        *text = convert("WINDOWS-1252", bytes, size);
    }
    if (!*text)
        return tx_fail(error, TX_INVALID, "this is not plain text; save it as UTF-8");
    tidy(*text);
    return TX_OK;
}

void tx_text_make_plain(char *text)
{
    while (*text) {
        const size_t length = tx_printable_length(text);
        if (length == 0)
            *text = '?';
        text += TX_MAX(length, 1);
    }
}

static size_t length_among(const char *text, const char *characters)
{
    for (size_t length = 0; *characters; characters += length) {
        length = TX_MAX(tx_printable_length(characters), 1);
        if (strncmp(text, characters, length) == 0)
            return length;
    }
    return 0;
}

size_t tx_minus_length(const char *text)
{
    return length_among(text, "-\u2212\u2010\u2011\u2012\u2013\u2014\u2015\uFE63\uFF0D");
}

size_t tx_space_length(const char *text)
{
    return length_among(text, " \t\r\n\u00A0\u2009\u202F");
}

/* Languages differ on which of a family opens and which closes. */
static const char *const quote_families[] = {"\"", "'", "\u201C\u201D\u201E", "\u2018\u2019\u201A",
                                             "\u00AB\u00BB"};

size_t tx_closing_quote_length(const char *text, const char *opening)
{
    for (size_t i = 0; i < TX_COUNT(quote_families); i++)
        if (length_among(opening, quote_families[i]))
            return length_among(text, quote_families[i]);
    return 0;
}

size_t tx_quote_length(const char *text)
{
    return tx_closing_quote_length(text, text);
}

char *tx_text_trim(char *text)
{
    while (tx_space_length(text))
        text += tx_space_length(text);
    char *end = text;
    for (char *at = text; *at;) {
        const size_t space = tx_space_length(at);
        at += space ? space : 1;
        end = space ? end : at;
    }
    *end = '\0';
    return text;
}

bool tx_text_unquote(char *text)
{
    const size_t opening = tx_quote_length(text);
    if (opening == 0 || !text[opening])
        return false;
    char *last = strchr(text, '\0') - 1;
    while (tx_utf8_continues(*last))
        last--;
    if (last == text || !tx_closing_quote_length(last, text))
        return false;
    *last = '\0';
    memmove(text, text + opening, strlen(text + opening) + 1);
    return true;
}

bool tx_is_comment(const char *text)
{
    static const char *const errors[] = {"#DIV/0!", "#N/A",  "#NAME?", "#NULL!",
                                         "#NUM!",   "#REF!", "#VALUE!"};
    if (*text != '#')
        return false;
    for (size_t i = 0; i < TX_COUNT(errors); i++)
        if (starts_with(text, errors[i]))
            return false;
    return true;
}

void tx_percent_decode(char *text)
{
    char *out = text;
    for (const char *in = text; *in; in++) {
        const bool coded =
            *in == '%' && isxdigit((unsigned char)in[1]) && isxdigit((unsigned char)in[2]);
        *out++ = coded ? (char)strtol((char[]){in[1], in[2], '\0'}, NULL, 16) : *in;
        in += coded ? 2 : 0;
    }
    *out = '\0';
}

bool tx_number_is_ambiguous(const char *word)
{
    static const char digits[] = "0123456789";
    word += *word == '+' ? 1 : tx_minus_length(word);
    const size_t whole = strspn(word, digits);
    return whole >= 1 && whole <= 3 && word[0] != '0' && word[whole] == ',' &&
           strspn(word + whole + 1, digits) == 3 && !word[whole + 4];
}

bool tx_parse_number(const char *word, double *number)
{
    const bool negated = *word != '-' && tx_minus_length(word);
    word += negated ? tx_minus_length(word) : 0;

    char plain[64];
    const size_t length = strlen(word);
    if (length == 0 || length >= sizeof plain || strspn(word, "0123456789+-.,eE") != length ||
        tx_number_is_ambiguous(word))
        return false;
    memcpy(plain, word, length + 1);
    char *comma = strchr(plain, ',');
    if (comma)
        *comma = '.';

    const locale_t c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!c_locale)
        return false;
    char *end = NULL;
    *number = (negated ? -1 : 1) * strtod_l(plain, &end, c_locale);
    freelocale(c_locale);
    return *end == '\0' && isfinite(*number);
}

bool tx_parse_truth(const char *word, bool *truth)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on"};
    for (size_t i = 0; i < TX_COUNT(words); i++) {
        if (strcasecmp(word, words[i]) == 0) {
            *truth = i % 2;
            return true;
        }
    }
    return false;
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Levenshtein's distance over the start of each word, blind to letter case. Two neighbours that
 * have changed places, the commonest slip, count as one edit. */
static int count_edits(const char *a, const char *b)
{
    enum { LONGEST = 96 };
    const int b_length = (int)strnlen(b, LONGEST);
    unsigned char rows[3][LONGEST + 1] = {{0}};
    for (int j = 0; j <= b_length; j++)
        rows[0][j] = (unsigned char)j;
    int i = 0;
    for (; i < LONGEST && a[i]; i++) {
        const unsigned char *older = rows[(i + 2) % 3];
        const unsigned char *old = rows[i % 3];
        unsigned char *row = rows[(i + 1) % 3];
        row[0] = (unsigned char)(i + 1);
        for (int j = 0; j < b_length; j++) {
            const int replaced = old[j] + !same_letter(a[i], b[j]);
            const int shifted = TX_MIN(row[j], old[j + 1]) + 1;
            row[j + 1] = (unsigned char)TX_MIN(replaced, shifted);
            if (i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] && older[j - 1] < row[j + 1])
                row[j + 1] = older[j - 1] + 1;
        }
    }
    return rows[i % 3][b_length];
}

void tx_nearest_offer(TxNearest *nearest, const char *candidate)
{
    /* A shared start costs no edits, and a difference in length costs at least that many. */
    size_t shared = 0;
    while (candidate[shared] && candidate[shared] == nearest->word[shared])
        shared++;
    if (nearest->best[0] &&
        abs((int)strlen(candidate) - (int)strlen(nearest->word)) >= nearest->edits)
        return;
    const int edits = count_edits(nearest->word + shared, candidate + shared);
    if (nearest->best[0] && edits >= nearest->edits)
        return;
    snprintf(nearest->best, sizeof nearest->best, "%s", candidate);
    nearest->edits = edits;
}

#include "clients/texturectl/print.h"

#include "base/text.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Puts a backslash before each of `escaped`. */
static void print_escaped(FILE *file, const char *text, const char *escaped)
{
    while (*text) {
        const size_t size = tx_printable_length(text);
        if (strchr(escaped, *text))
            fputc('\\', file);
        fwrite(size ? text : "?", 1, size ? size : 1, file);
        text += size ? size : 1;
    }
}

void print_plain(FILE *file, const char *text)
{
    print_escaped(file, text, "");
}

void print_progress(const char *what, double share)
{
    if (!isatty(STDERR_FILENO))
        return;
    fputs("\r\033[K", stderr);
    if (what)
        fprintf(stderr, "%s %3.0f%%", what, floor(100 * share));
}

void print_remark(const char *text)
{
    print_progress(NULL, 0);
    fputs("texturectl: ", stderr);
    print_plain(stderr, text);
    fputc('\n', stderr);
}

void print_json_text(const char *text)
{
    putchar('"');
    print_escaped(stdout, text, "\"\\");
    putchar('"');
}

/* With the fewest digits that give the same float back. */
static void print_number(const Reply *reply, int index)
{
    const double number = reply_number(reply, index);
    char text[32];
    for (int digits = reply->types[index] == LO_INT32 ? DBL_DIG : FLT_DIG;; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, number);
        if (digits >= FLT_DECIMAL_DIG || strtof(text, NULL) == (float)number)
            break;
    }
    fputs(isfinite(number) ? text : "null", stdout);
}

void print_reply(const Reply *reply)
{
    print_plain(stdout, reply->address);
    for (int i = 0; i < reply->count; i++) {
        const char *text = reply_text(reply, i);
        putchar(' ');
        if (reply->types[i] != LO_STRING)
            print_number(reply, i);
        else if (!*text || strpbrk(text, " \"'\\#"))
            print_json_text(text);
        else
            print_plain(stdout, text);
    }
    putchar('\n');
}

void print_json_values(const Reply *reply, bool bare)
{
    const bool as_array = !bare || reply->count != 1;
    fputs(as_array ? "[" : "", stdout);
    for (int i = 0; i < reply->count; i++) {
        fputs(i > 0 ? ", " : "", stdout);
        if (reply->types[i] == LO_STRING)
            print_json_text(reply_text(reply, i));
        else
            print_number(reply, i);
    }
    fputs(as_array ? "]" : "", stdout);
}

const char *reply_text(const Reply *reply, int index)
{
    return index < reply->count && reply->types[index] == LO_STRING
               ? (const char *)reply->values[index]
               : "";
}

double reply_number(const Reply *reply, int index)
{
    if (index >= reply->count || !strchr("if", reply->types[index]))
        return 0;
    lo_arg aligned = {0};
    memcpy(&aligned, reply->values[index], sizeof(int32_t));
    return (double)lo_hires_val((lo_type)reply->types[index], &aligned);
}

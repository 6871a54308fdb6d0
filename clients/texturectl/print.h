/* Replies, as text and as JSON. Whatever the daemon sends stays text on a terminal. */
#ifndef TEXTURECTL_PRINT_H
#define TEXTURECTL_PRINT_H

#include <lo/lo.h>
#include <stdbool.h>
#include <stdio.h>

/* One message from the daemon. */
typedef struct {
    const char *address;
    const char *types;
    lo_arg **values;
    int count;
} Reply;

/* A reply's value, or "" or 0 if it has none of that type there. */
const char *reply_text(const Reply *reply, int index);
double reply_number(const Reply *reply, int index);

/* With '?' for control characters and broken UTF-8. */
void print_plain(FILE *file, const char *text);
/* "texturectl: TEXT" on standard error, over any progress. */
void print_remark(const char *text);
/* A line that rewrites itself, if standard error is a terminal. NULL clears it. */
void print_progress(const char *what, double share);

/* One line, as a score has it: the address and the values, quoted where they need it. */
void print_reply(const Reply *reply);

void print_json_text(const char *text);
/* An array, or with `bare` a lone value as itself. */
void print_json_values(const Reply *reply, bool bare);

#endif

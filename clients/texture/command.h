/* What the commands of `texture` share. */
#ifndef TEXTURE_COMMAND_H
#define TEXTURE_COMMAND_H

#include "base/common.h"
#include "base/path.h"
#include "corpus/cache.h"

#include <getopt.h>

enum { EXIT_USAGE = 2 };

typedef struct {
    const char *name;
    const char *synopsis; /* what follows the name */
    const char *summary;  /* one line */
    const char *options;  /* a line for each, as --help shows them */
    /* `argv` starts at the command's name. Returns the exit status. */
    int (*run)(int argc, char **argv);
} Command;

/* Each prints "texture: ..." on standard error. The last two return the exit status. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
int fail_with(const TxError *error);
int fail_usage(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* As getopt_long(), but on a mistake it explains it and exits. */
int next_option(int argc, char **argv, const char *letters, const struct option *options);
/* The number that an option was given. Unless it is one, and in range, explains and exits. */
double number_option(const char *name, const char *word, double minimum, double maximum);
int64_t integer_option(const char *name, const char *word, int64_t minimum, int64_t maximum);

/* The cache in `directory`, or in the default one for NULL. */
TxCache cache_in(const char *directory);

/* Draws a line that rewrites itself, if standard error is a terminal. A share of 1 clears it. */
void show_progress(const char *what, double share);

/* From now on SIGINT and SIGTERM only make interrupted() true, so that drafts can be removed. */
void catch_interrupts(void);
bool interrupted(void);

#endif

/* What the commands of `texture` share. */
#ifndef TEXTURE_COMMAND_H
#define TEXTURE_COMMAND_H

#include "base/common.h"
#include "clients/texture/options.h"

enum { EXIT_USAGE = 2 };

typedef struct {
    const char *name;
    const char *synopsis; /* what follows the name */
    const char *summary;  /* one line */
    const OptionUse *options;
    /* Returns the exit status. On EXIT_USAGE the caller points to --help. */
    int (*run)(const Options *options);
} Command;

/* Each prints "texture: ..." on standard error. The last two return the exit status. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
int fail_with(const TxError *error);
int fail_usage(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* As say(), for the library to call. */
void say_notice(void *context, const char *text);

/* Draws a line that rewrites itself, if standard error is a terminal. A share of 1 clears it. */
void show_progress(const char *what, double share);

/* From now on SIGINT and SIGTERM only make interrupted() true, so that temporary files can be
 * removed. */
void catch_interrupts(void);
bool interrupted(void);

#endif

/* A program's options, as a table whose rows say which field of a struct a word goes to. */
#ifndef TX_BASE_OPTION_H
#define TX_BASE_OPTION_H

#include "base/array.h"
#include "base/error.h"

typedef enum {
    TX_OPTION_SWITCH,  /* bool */
    TX_OPTION_INTEGER, /* int */
    TX_OPTION_NUMBER,  /* double */
    TX_OPTION_TEXT,    /* char *, a copy */
    TX_OPTION_LIST,    /* TxStrings; each use of the option adds a copy */
} TxOptionType;

typedef struct {
    const char *name;     /* without dashes */
    const char *argument; /* for --help, such as "DIR" */
    TxOptionType type;
    size_t offset;
    double minimum;
    double maximum;
    const char *unit; /* NULL for none, or if `argument` names it */
    const char *help;
    char letter;                                         /* or 0 */
    unsigned flags;                                      /* the program's own */
    TxStatus (*check)(const char *word, TxError *error); /* for the program to call first */
} TxOption;

/* Reads a number in the option's range, and whole if it must be. A failure ends a sentence that
 * says what the option takes: "not "6dB", which...". */
TxStatus tx_option_number(const TxOption *option, const char *word, double *number, TxError *error);
/* Reads the word into the option's field of `fields`. The error does not name the option. */
TxStatus tx_option_store(const TxOption *option, void *fields, const char *word, TxError *error);
/* Frees what the option's field holds. */
void tx_option_free(const TxOption *option, void *fields);

#endif

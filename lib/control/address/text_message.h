/* Messages as people type them: words apart by spaces, quotes around spaces, # for a comment. */
#ifndef TX_CONTROL_ADDRESS_TEXT_MESSAGE_H
#define TX_CONTROL_ADDRESS_TEXT_MESSAGE_H

#include "base/array.h"
#include "base/error.h"

/* Starts zeroed, and can be used again. Free `items` with free(). */
typedef TX_ARRAY(TxValue) TxWords;

/* Splits one line in place; the words point into it. A quoted word is never a number. Within
 * double quotes, a backslash escapes a quote or a backslash. */
TxStatus tx_line_split(char *line, TxWords *words, TxError *error);

#endif

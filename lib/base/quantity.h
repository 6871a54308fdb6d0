/* Numbers as people type them, with their units: -6dB, 2 kHz, 50%, 200ms, 1h30m, 1:02:03.5. */
#ifndef TX_BASE_QUANTITY_H
#define TX_BASE_QUANTITY_H

#include "base/error.h"

/* Reads a whole word as a number of `unit`, such as "s", "dB" or "MB". Without a unit, which is
 * NULL, it may be a percentage. A failure says what is wrong with the word, but does not quote it:
 * "is in Hz, and not in dB". */
TxStatus tx_quantity_read(const char *word, const char *unit, double *number, TxError *error);

/* Whether the word is a unit and nothing else, as the second of "-6 dB" is. */
bool tx_is_unit(const char *word);

#endif

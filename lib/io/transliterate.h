/* Makes names, as base/name.h defines them, out of the names of files and markers. */
#ifndef TX_IO_TRANSLITERATE_H
#define TX_IO_TRANSLITERATE_H

#include "base/name.h"

/* Spells Latin, Greek and Cyrillic letters in ASCII, whatever the locale, puts one '_' for each
 * run of anything else, and cuts the result to fit. Gives `fallback` if nothing is left.
 * The text is UTF-8, or else Latin-1. */
void tx_name_from_text(const char *text, size_t length, const char *fallback,
                       char name[TX_NAME_SIZE]);
/* Adds "-2" or the like, and cuts the name if it must. */
void tx_name_number(char name[TX_NAME_SIZE], unsigned number);

#endif

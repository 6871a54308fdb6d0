/* Makes names, as base/name.h defines them, out of the names of files and markers. */
#ifndef TX_CORPUS_NAMING_H
#define TX_CORPUS_NAMING_H

#include "corpus/corpus.h"

/* Spells Latin, Greek and Cyrillic letters in ASCII, whatever the locale, puts one '_' for each
 * run of anything else, and cuts the result to fit. Gives `fallback` if nothing is left.
 * The text is UTF-8, or else Latin-1. */
void tx_name_from_text(const char *text, size_t length, const char *fallback,
                       char name[TX_NAME_SIZE]);
/* Adds "-2" or the like, and cuts the name if it must. */
void tx_name_number(char name[TX_NAME_SIZE], unsigned number);

/* Names each file after its path. A clash adds "-2", "-3" and so on. Files that have a name keep
 * it. Returns false when out of memory. */
bool tx_name_files(TxCorpusFile *files, size_t count);

#endif

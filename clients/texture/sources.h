/* Loads the sources that a command line names. */
#ifndef TEXTURE_SOURCES_H
#define TEXTURE_SOURCES_H

#include "corpus/load.h"

/* Loads files and folders as one corpus. Of `settings` it heeds the rate, memory, cache and
 * threads. It shows progress, names the files that it leaves out, and heeds interrupted(). */
TxStatus load_sources(char *const *sources, size_t count, const TxLoad *settings, TxCorpus **corpus,
                      TxError *error);

#endif

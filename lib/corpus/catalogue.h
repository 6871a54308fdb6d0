/* Looks up the files and markers of a corpus by name, however many there are. */
#ifndef TX_CORPUS_CATALOGUE_H
#define TX_CORPUS_CATALOGUE_H

#include "corpus/corpus.h"

typedef struct {
    const char *name;
    const TxCorpusFile *file;
    const TxMarker *marker; /* NULL where the name is the file's own */
} TxLabel;

/* In order of name, then of file; a file's markers come before its own name. */
typedef struct {
    const TxLabel *items;
    size_t count;
} TxLabels;

/* For a corpus whose files have their names. Returns NULL when out of memory. */
TxCatalogue *tx_catalogue_new(const TxCorpus *corpus);
void tx_catalogue_free(TxCatalogue *catalogue);

/* All three accept NULL, and a model, as a corpus with nothing in it. */
TxLabels tx_corpus_labels(const TxCorpus *corpus);
TxLabels tx_corpus_labels_named(const TxCorpus *corpus, const char *name);
/* The file whose path ends most like this one, so that a folder may move; or else the one so
 * named; or NULL. */
const TxCorpusFile *tx_corpus_file_for(const TxCorpus *corpus, const char *path);

#endif

/* Names the files of a corpus, and looks up files and markers by name, however many there are. */
#ifndef TX_CORPUS_NAME_INDEX_H
#define TX_CORPUS_NAME_INDEX_H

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

/* Names each file after its path. A clash adds "-2", "-3" and so on. Files that have a name keep
 * it. Returns false when out of memory. */
bool tx_name_files(TxCorpusFile *files, size_t count);

/* For a corpus whose files have their names. One block for free(), or NULL when out of memory. */
TxNameIndex *tx_name_index_new(const TxCorpus *corpus);

/* All three accept NULL, and a model, as a corpus with nothing in it. */
TxLabels tx_corpus_labels(const TxCorpus *corpus);
TxLabels tx_corpus_labels_named(const TxCorpus *corpus, const char *name);
/* The file whose path ends most like this one, so that a folder may move; or else the one so
 * named; or NULL. */
const TxCorpusFile *tx_corpus_file_for(const TxCorpus *corpus, const char *path);

#endif

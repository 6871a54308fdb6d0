/* Gives a file its markers: those inside it, and those in text files of the same name. */
#ifndef TX_CORPUS_FILE_MARKERS_H
#define TX_CORPUS_FILE_MARKERS_H

#include "corpus/corpus.h"
#include "os/path.h"

/* `file` has its path and analysis. Every marker lies within it and has a length: a point reaches
 * to the next marker or to the end. On failure the file keeps the markers that could be read. */
TxStatus tx_markers_load(TxCorpusFile *file, const TxAccess *access, TxError *error);

#endif

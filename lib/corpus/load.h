/* Makes a corpus of files, folders, playlists and patterns. */
#ifndef TX_CORPUS_LOAD_H
#define TX_CORPUS_LOAD_H

#include "corpus/cache.h"
#include "corpus/corpus.h"
#include "os/path.h"

typedef struct {
    const char *const *sources; /* paths that tx_source_find() has found */
    size_t source_count;
    const TxCorpus *base;   /* its files come first, and are shared, not read again; or NULL */
    const TxAccess *access; /* what a link inside a folder may lead to; NULL allows all */
    int rate_hz;            /* 0 takes the first file's */
    size_t memory_bytes;    /* what it may hold; 0 is no limit */
    double target_lufs;     /* the loudness to bring each file to; 0 leaves them as they are */
    TxCache cache;
    int threads;
    /* Told, one call at a time, of each file in a folder that had to be left out, and of labels
     * that could not be read. May be NULL. */
    void (*skipped)(void *context, const char *reason);
    /* Told likewise of what is amiss with a file that is kept. May be NULL. */
    void (*warned)(void *context, const char *text);
    void *context;
} TxLoad;

/* Waits on the disk. Reports progress to `task`, which may be NULL, and stops if it is cancelled.
 * A source that is missing, or a folder without sounds, is TX_NOT_FOUND. A lone source that begins
 * with the word "textured-model" becomes a corpus that holds only that text. */
TxStatus tx_corpus_load(const TxLoad *load, TxTask *task, TxCorpus **corpus, TxError *error);

#endif

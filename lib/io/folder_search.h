/* Finds the sound files in a folder and the folders below it. */
#ifndef TX_IO_FOLDER_SEARCH_H
#define TX_IO_FOLDER_SEARCH_H

#include "base/array.h"
#include "os/path.h"
#include "os/worker_pool.h"

enum { TX_MAX_CORPUS_FILES = 100000, TX_MAX_FOLDER_DEPTH = 32 };

typedef struct {
    const TxAccess *access; /* or NULL */
    const TxTask *task;     /* or NULL */
    /* Told of each file that is meant to be a sound. Anything but TX_OK ends the search. */
    TxStatus (*found)(void *context, const char *path, TxError *error);
    /* Told of what might have held sounds, but cannot be looked at. */
    void (*skipped)(void *context, const char *reason);
    void *context;
} TxSearch;

/* By its extension, or without one by how it begins. */
bool tx_counts_as_sound(const char *path);

/* Goes by name, with numbers in their order. Passes over hidden files and those of other kinds.
 * Follows links, as far as `access` allows, but enters no folder twice. */
TxStatus tx_folder_search(const TxSearch *search, const char *folder, TxError *error);

#endif

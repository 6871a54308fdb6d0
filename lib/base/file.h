/* Reading whole files, and writing them so that no half-written one ever has the final name.
 * These wait on the disk, so the daemon calls them from workers. */
#ifndef TX_BASE_FILE_H
#define TX_BASE_FILE_H

#include "base/error.h"

#include <limits.h>

/* Opens a regular file for reading. Folders, devices and FIFOs are refused without waiting. */
TxStatus tx_file_open(const char *path, int *descriptor, TxError *error);
/* Reads a regular file of at most `limit` bytes, and adds a NUL. Free `*bytes` with free(). */
TxStatus tx_file_read(const char *path, size_t limit, char **bytes, size_t *size, TxError *error);

/* Makes a directory and those above it, if they are missing. */
TxStatus tx_make_directory(const char *path, TxError *error);

/* A file being written under a hidden name beside its final one. */
typedef struct {
    int descriptor; /* -1 once it is committed or abandoned */
    char path[PATH_MAX];
    char draft_path[PATH_MAX];
} TxDraft;

TxStatus tx_draft_open(TxDraft *draft, const char *path, TxError *error);
TxStatus tx_draft_write(TxDraft *draft, const void *bytes, size_t size, TxError *error);
/* Gives the file its final name, or removes it on failure. A `durable` one outlives a power cut. */
TxStatus tx_draft_commit(TxDraft *draft, bool durable, TxError *error);
/* Removes the file unless it was committed. */
void tx_draft_abandon(TxDraft *draft);

/* The whole life of a draft in one call. */
TxStatus tx_file_write(const char *path, const void *bytes, size_t size, bool durable,
                       TxError *error);

#endif

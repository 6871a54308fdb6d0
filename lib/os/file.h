/* Reading whole files, and writing them so that no half-written one ever has the final name.
 * These wait on the disk, so the daemon calls them from workers. */
#ifndef TX_OS_FILE_H
#define TX_OS_FILE_H

#include "base/error.h"

#include <limits.h>

/* Opens a regular file for reading. Folders, devices and FIFOs are refused without waiting. */
TxStatus tx_file_open(const char *path, int *descriptor, TxError *error);
/* Reads a regular file of at most `limit` bytes, and adds a NUL. Free `*bytes` with free(). */
TxStatus tx_file_read(const char *path, size_t limit, char **bytes, size_t *size, TxError *error);
/* The same for text, which it decodes as tx_text_decode() does. Its errors begin with the path. */
TxStatus tx_text_read(const char *path, char **text, TxError *error);

/* Makes a directory and those above it, if they are missing. */
TxStatus tx_make_directory(const char *path, TxError *error);

typedef struct {
    uint64_t whole_bytes;
    uint64_t free_bytes; /* for an ordinary user */
} TxDiskSpace;

/* Of the disk that holds `path`. False if it cannot tell, as some file systems have no size. */
bool tx_disk_space(const char *path, TxDiskSpace *space);

/* A file being written under a hidden name beside its final one. */
typedef struct {
    int descriptor; /* -1 once it is committed or abandoned */
    char path[PATH_MAX];
    char temporary_path[PATH_MAX];
} TxAtomicFile;

TxStatus tx_atomic_file_open(TxAtomicFile *file, const char *path, TxError *error);
TxStatus tx_atomic_file_write(TxAtomicFile *file, const void *bytes, size_t size, TxError *error);
/* Gives the file its final name, or removes it on failure. A `durable` one outlives a power cut. */
TxStatus tx_atomic_file_commit(TxAtomicFile *file, bool durable, TxError *error);
/* Removes the file unless it was committed. */
void tx_atomic_file_abandon(TxAtomicFile *file);

/* Removes what a process that was killed has left of such files in a folder: those whose final
 * names match the shell pattern, and that have not been written to for `age_s`. */
void tx_atomic_files_sweep(const char *folder, const char *pattern, int age_s);

/* Opens, writes and commits in one call. */
TxStatus tx_file_write(const char *path, const void *bytes, size_t size, bool durable,
                       TxError *error);

#endif

/* One recording's file, and the work of making and filling it. Both wait on the disk. */
#ifndef DAEMON_AUDIO_RECORDING_FILE_H
#define DAEMON_AUDIO_RECORDING_FILE_H

#include "base/ring.h"
#include "io/sound_writer.h"
#include "os/worker_pool.h"

#include <limits.h>
#include <stdatomic.h>

typedef struct {
    char directory[PATH_MAX];
    char path[PATH_MAX];
    int channels;
    int rate_hz;
    TxRing *ring;
    int descriptor;
    TxWriter *writer;   /* NULL unless the file is open; dropped in that state, it is removed */
    atomic_bool ending; /* nothing more will be put in the ring */
} Recording;

/* Checks the name and chooses the format by it, without touching the disk. */
TxStatus recording_new(const char *directory, const char *name, int channels, int rate_hz,
                       Recording **file, TxError *error);
/* A new recording that has the open file, which the old one then lacks. NULL when out of memory. */
Recording *recording_move(Recording *file);

/* The job of each is a Recording. The first makes the file, but never over another, and empties the
 * ring. The second copies from the ring until `ending` or a nearly full disk, and closes the file
 * whatever happens. */
extern const TxWork recording_opening;
extern const TxWork recording_writing;

#endif

/* Writes a copy of a sound file in which some frames are replaced. */
#ifndef TEXTURE_EDIT_PATCH_FILE_H
#define TEXTURE_EDIT_PATCH_FILE_H

#include "base/buffer.h"
#include "base/error.h"
#include "corpus/source/recording.h"

typedef struct {
    TxRecording source; /* of one file */
    const char *output;
} Patching;

/* Refuses an output that could not hold the other samples as they are. */
TxStatus check_patching(const Patching *patching, TxError *error);
/* Fills `frames` with the source's from `at` on, as they are in the file. */
TxStatus read_unpatched(const Patching *patching, TxFrames at, TxBuffer *frames, TxError *error);
/* Under the source's extension, the copy keeps its format and its metadata. */
TxStatus write_patched(const Patching *patching, TxFrames at, const TxBuffer *patch,
                       TxError *error);

#endif

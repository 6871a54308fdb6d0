/* Tells from a file's first bytes what it is, and why libsndfile cannot read it. */
#ifndef TX_IO_FILE_TYPE_H
#define TX_IO_FILE_TYPE_H

#include "base/error.h"

/* Always fails, with the path and the true cause, or the name of a format that needs ffmpeg.
 * `complaint` is the decoder's, which serves when nothing better is known. */
TxStatus tx_explain_unreadable(const char *path, int descriptor, const char *complaint,
                               TxError *error);

/* Whether a common kind of sound file begins at `offset`. */
bool tx_looks_like_sound(int descriptor, int64_t offset);
/* Whether it is best taken for MP3, or an older layer. */
bool tx_looks_like_mpeg(const char *path, int descriptor);
/* Whether it is text that begins with the word "textured-model". */
bool tx_looks_like_model(int descriptor);

#endif

/* Tells from a file's first bytes what it is, and why libsndfile cannot read it. */
#ifndef TX_IO_FILE_TYPE_H
#define TX_IO_FILE_TYPE_H

#include "base/error.h"

/* Always fails, with the path, the true cause and, where there is one, a command that mends it.
 * `complaint` is libsndfile's, which serves when nothing better is known. */
TxStatus tx_explain_unreadable(const char *path, int descriptor, const char *complaint,
                               TxError *error);

/* Whether the file begins as a common kind of sound file does. */
bool tx_looks_like_sound(int descriptor);
/* Whether it is text that begins with the word "textured-model". */
bool tx_looks_like_model(int descriptor);

#endif

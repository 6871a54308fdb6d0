/* Finds the stretch of a texture that best fills a hole, and lays it in. */
#ifndef TEXTURE_EDIT_FIT_H
#define TEXTURE_EDIT_FIT_H

#include "base/buffer.h"

/* `patch` holds the hole, and the recording on each side that has any. Only a splice's length of
 * that changes. `texture` is longer. Returns false when out of memory. */
bool fit_texture(TxBuffer *patch, TxSpan hole, TxBuffer *texture);

#endif

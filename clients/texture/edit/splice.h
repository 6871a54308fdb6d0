/* A crossfade that keeps its level, in noise and in each steady partial alike. */
#ifndef TEXTURE_EDIT_SPLICE_H
#define TEXTURE_EDIT_SPLICE_H

#include "base/buffer.h"

#define SPLICE_S 0.25

typedef struct {
    TxBuffer *sound;
    TxFrames at;
} Place;

/* Writes `frames` that begin exactly as `from` and end exactly as `to`. They may replace either.
 * Returns false when out of memory. */
bool splice(Place from, Place to, TxFrames frames, Place output);
void copy_frames(Place from, TxFrames frames, Place output);

#endif

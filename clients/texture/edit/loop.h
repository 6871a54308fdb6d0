/* Closes a render into a loop. */
#ifndef TEXTURE_EDIT_LOOP_H
#define TEXTURE_EDIT_LOOP_H

#include "base/buffer.h"

#define SHORTEST_LOOP_S 0.05

/* How far beyond its `frames` a loop is rendered. As much of its start may give way to that, so it
 * is little if the sound is `timed`, by a score or a guide. */
TxFrames loop_overrun(TxFrames frames, int rate_hz, bool timed);

/* Lays what follows the first `frames` over their start, up to where the two are most alike. The
 * end then leads into the start as it was played. Returns false when out of memory. */
bool close_loop(TxBuffer *sound, TxFrames frames);

/* Says which lengths would hold whole beats, if this one does not. */
void check_beats(double length_s, double beat_s);

#endif

/* Keeps cuts and fades off the onsets that can be heard. Positions are frames of the corpus. */
#ifndef TX_CONCAT_ONSET_GUARD_H
#define TX_CONCAT_ONSET_GUARD_H

#include "concat/timbre_index.h"

/* The shortest fade that makes no click. */
#define TX_LEAST_FADE_S 0.008
/* A weaker onset is part of the grain of the sound, like one drop in a stream. */
#define TX_LEAST_ONSET_DB 4.0F

/* Sets the timbre index's `onsets`. Returns false when out of memory. */
bool tx_onsets_list(TxTimbreIndex *timbre_index);

/* The first onset from `position` on, or TX_NEVER. */
TxFrames tx_onset_after(const TxTimbreIndex *timbre_index, TxFrames position);

/* The longest fade from `position` that is over before the next onset. */
TxFrames tx_fade_room(const TxTimbreIndex *timbre_index, TxFrames position);

/* `position` if a short fade may start there, and otherwise the last frame before it where one may.
 * It is `position` again if that would lie before `earliest`. */
TxFrames tx_before_attack(const TxTimbreIndex *timbre_index, TxFrames position, TxFrames earliest);

#endif

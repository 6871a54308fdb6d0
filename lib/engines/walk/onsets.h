/* Keeps cuts and fades off the onsets of a file. Positions are frames of the corpus. */
#ifndef TX_ENGINES_WALK_ONSETS_H
#define TX_ENGINES_WALK_ONSETS_H

#include "corpus/corpus.h"

/* The first onset from `position` on, or TX_NEVER. */
TxFrames tx_onset_after(const TxCorpusFile *file, int rate_hz, TxFrames position);

/* The longest fade from `position` that is over before the next onset. */
TxFrames tx_fade_room(const TxCorpusFile *file, int rate_hz, TxFrames position);

/* `position` if a short fade may start there, and otherwise the last frame before it where one may.
 * It is `position` again if that would lie before `earliest`. */
TxFrames tx_before_attack(const TxCorpusFile *file, int rate_hz, TxFrames position,
                          TxFrames earliest);

/* The shortest fade that makes no click. */
#define TX_LEAST_FADE_S 0.008

#endif

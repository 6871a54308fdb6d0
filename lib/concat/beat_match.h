/* Keeps a beat across a jump, by finding the place whose surroundings rise and fall as the exit's
 * do. It follows the sound and not a grid, so a beat that drifts or limps is kept as well. */
#ifndef TX_CONCAT_BEAT_MATCH_H
#define TX_CONCAT_BEAT_MATCH_H

#include "concat/walk.h"

typedef struct {
    TxFrames entry;
    float mismatch; /* 0 if the two move just alike, and about 1 if they are unrelated */
    TxJoin join;    /* the kind that will not lose the beat again */
} TxBeatMatch;

/* The position in `bounds`, within half a beat of `entry` if there is room, that lies in the beat
 * as `exit` does. Unless both are in files with a beat it is `entry` itself. `exit` may be -1. */
TxBeatMatch tx_beat_match(const TxTimbreIndex *timbre_index, TxFrames exit, TxFrames entry,
                          TxSpan bounds);

/* The same from the walk's exit, going by what it has played and not by what precedes the exit. */
TxBeatMatch tx_beat_follow(const TxWalk *walk, TxFrames entry, TxSpan bounds);

#endif

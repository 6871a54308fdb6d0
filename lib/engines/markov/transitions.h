/* For each clip, the few that could follow it best. The paper keeps every pair, which an hour of
 * sound has no room for. */
#ifndef TX_ENGINES_MARKOV_TRANSITIONS_H
#define TX_ENGINES_MARKOV_TRANSITIONS_H

#include "engines/markov/clips.h"

enum { TX_MAX_TRANSITIONS = 32 };

/* The first link is to the next clip in the corpus, or from the last to the first. So every clip
 * has a way on, and every clip can be reached from every other. */
typedef struct {
    size_t count;
    uint32_t to[TX_MAX_TRANSITIONS];
    float similarity[TX_MAX_TRANSITIONS]; /* of this clip's end to the other's start */
} TxTransitions;

/* One TxTransitions for each clip; free them with free(). Stops if `task` is cancelled. */
TxStatus tx_transitions_find(const TxClips *clips, const TxTask *task, TxTransitions **links,
                             TxError *error);

#endif

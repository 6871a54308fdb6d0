/* A corpus cut into clips where its sound changes, and how alike any two of its moments are:
 * section 2 of Cardle, Brooks and Robinson (2003). It never changes once made. */
#ifndef TX_ENGINES_MARKOV_CLIPS_H
#define TX_ENGINES_MARKOV_CLIPS_H

#include "analysis/novelty.h"
#include "base/array.h"
#include "corpus/corpus.h"

typedef struct {
    TX_ARRAY(TxSpan) spans; /* in order; each lies within a file, and there is at least one */
    TxDirection *frames;    /* of MFCCs */
    size_t frame_count;
    double step; /* frames of the corpus from one of those to the next */
    int rate_hz;
} TxClips;

/* `clips` starts zeroed, and must be cleared whatever the outcome. A `longest_s` below twice
 * `shortest_s` lowers that. For a worker; stops if `task` is cancelled. */
TxStatus tx_clips_cut(const TxCorpus *corpus, double shortest_s, double longest_s,
                      const TxTask *task, TxClips *clips, TxError *error);
void tx_clips_clear(TxClips *clips);

/* The last clip that starts at or before `position`, or else the first. */
size_t tx_clips_at(const TxClips *clips, TxFrames position);

/* The paper's S: the cosine similarity of the frames around two positions, under binomial weights.
 * It is 1 for a position and itself. */
float tx_clips_similarity(const TxClips *clips, TxFrames a, TxFrames b);
/* The mean of those frames. Positions that are similar have keys that are near. */
TxDirection tx_clips_key(const TxClips *clips, TxFrames position);

#endif

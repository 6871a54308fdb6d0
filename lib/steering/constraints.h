/* Weights on regions, laid on one corpus: section 3.2 of Cardle, Brooks and Robinson (2003).
 * Frames that say when are the output's; spans that say where are the corpus's. */
#ifndef TX_STEERING_CONSTRAINTS_H
#define TX_STEERING_CONSTRAINTS_H

#include "steering/settings.h"

typedef struct {
    char region[TX_NAME_SIZE];
    const TxSetting *weight;
    TxSpans spans;
} TxWeightedRegion;

/* Starts zeroed. Functions that return false have run out of memory. */
typedef struct {
    TX_ARRAY(TxWeightedRegion) regions; /* that exist and bind, in the order they were weighted */
    char missing[TX_NAME_SIZE];         /* a region that has a weight but no sound, or "" */
    TxFrames corpus_frames;
    TxFrames shortest; /* less sound than this in a row cannot be played */
} TxConstraints;

void tx_constraints_clear(TxConstraints *constraints);

/* Looks the regions up. `corpus` may be NULL, as for tx_region_spans(). If `proposed` is not NULL,
 * it takes the place of any constraint on its region. The weights must outlive the result. */
bool tx_constraints_lay(TxConstraints *constraints, const TxSteeringSettings *settings,
                        const TxConstraint *proposed, const TxRegions *regions,
                        const TxCorpus *corpus);

/* Refuses hard constraints that cannot all hold at some time from `now` on, and names them. */
TxStatus tx_constraints_check(const TxConstraints *constraints, TxFrames now, int rate_hz,
                              TxError *error);

/* The first frame after `frame`, and up to `limit`, at which a hard constraint begins; or TX_NEVER.
 */
TxFrames tx_constraints_next_hard(const TxConstraints *constraints, TxFrames frame, TxFrames limit);
/* What the hard constraints let sound at `frame`; never nothing, since of two that clash the later
 * one yields. */
bool tx_constraints_allow(const TxConstraints *constraints, TxFrames frame, TxSpans *allowed);

/* Keeps what lies inside `spans`, or else what lies outside. If that would leave nothing to play it
 * changes nothing, and returns TX_INVALID. */
TxStatus tx_constraints_narrow(const TxConstraints *constraints, const TxSpans *spans, bool inside,
                               TxSpans *allowed);

/* 1 or -1 where the weight stays there, and otherwise 0: a curve that only touches is soft. */
int tx_hard_constraint_at(const TxSetting *weight, TxFrames frame);
/* By how much a weight differs between two times, at most. */
double tx_constraints_change(const TxConstraints *constraints, TxFrames from, TxFrames to);

#endif

/* The ranks that a target or a guide wants over the next grain, and how far a stretch of the
 * corpus is from them: equation 6 of Cardle, Brooks and Robinson (2003).
 *
 * The paper uses that distance itself as a weight, which would favour the worst match. Here it is
 * a cost, so that a smaller distance gives a larger weight. It is taken between ranks, so that
 * features in different units can be weighed against each other.
 */
#ifndef TX_STEERING_TARGET_COST_H
#define TX_STEERING_TARGET_COST_H

#include "base/random.h"
#include "steering/ranks.h"

enum { TX_TARGET_STEPS = 64 };

typedef struct {
    const TxRankedDimension *dimension;
    float weight;
    float wanted[TX_TARGET_STEPS]; /* from 0 to 1, for each cell from the grain's start on */
} TxTargetTerm;

typedef struct {
    const TxRanks *grid; /* any that a dimension belongs to, as all have the same cells */
    float tolerance;     /* the distance in rank that costs one half */
    size_t term_count;   /* 0 when nothing is wanted */
    TxTargetTerm terms[TX_DIMENSIONS];
} TxTargetCost;

float tx_target_cost(const TxTargetCost *cost, TxSpan span);
/* A start, perhaps outside the corpus, from which `length` frames suit one of the terms. */
TxFrames tx_target_draw(const TxTargetCost *cost, TxRandom *random, TxFrames length);
/* For how many frames of the corpus the wanted ranks stay within `drift` of one another. */
TxFrames tx_target_steady(const TxTargetCost *cost, float drift);

#endif

/* Soft constraints: the weights between -1 and 1 of Cardle, Brooks and Robinson (2003).
 *
 * The paper's equation 1 scales each probability, so it cannot lift one that has vanished, and it
 * turns a soft exclusion hard; its k (equation 2) enforces more when smaller, not larger. Here
 * there is no k. A weight is the chance that a grain is bound by it as by a hard constraint, so
 * that a region's share runs in straight lines from none, through its share of the corpus, to all.
 */
#ifndef TX_STEERING_SOFT_CONSTRAINTS_H
#define TX_STEERING_SOFT_CONSTRAINTS_H

#include "steering/constraints.h"

/* Narrows `allowed`, which is not empty, for one grain. False when out of memory. */
bool tx_soft_constraints_draw(const TxConstraints *constraints, TxFrames frame, TxRandom *random,
                              TxSpans *allowed);

#endif

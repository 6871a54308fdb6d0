/* Puts parts of a recording in a random order in which each sounds much like the one before, and
 * none follows the one that it follows in the recording. */
#ifndef TX_ENGINES_RI_SOURCE_SHUFFLE_H
#define TX_ENGINES_RI_SOURCE_SHUFFLE_H

#include "base/random.h"
#include "engines/ri/source/timbre.h"

typedef struct {
    TxSpan span;
    TxRiTimbre head; /* how it begins */
    TxRiTimbre tail;
} TxRiPart;

/* Reorders all of `order` but its first and last entries, which say where the order comes from and
 * leads to. It never adds to the joins that follow the recording or repeat a part, so begin with
 * none: backwards. A join that is `tolerance_db` worse than another is e times less likely. */
void tx_ri_shuffle(const TxRiPart **order, size_t count, double tolerance_db, TxRandom *random);

#endif

/* Finds the few entries that are worth working out in full, by a quick look at a bounded number. */
#ifndef TX_ENGINES_GRANULAR_SHORTLIST_H
#define TX_ENGINES_GRANULAR_SHORTLIST_H

#include "engines/granular/costs.h"

enum { TX_FINALISTS = 5 };

/* Best first. There is at least one, and steering allows each, if it allows anything. */
typedef struct {
    size_t count;
    TxFrames starts[TX_FINALISTS];
    float estimates[TX_FINALISTS];
} TxShortlist;

TxShortlist tx_shortlist(const TxCosts *costs, TxRandom *random);

#endif

/* The Markov chain over a corpus's clips. Workers build it, and voices with the same settings share
 * it. */
#ifndef TX_ENGINES_MARKOV_CHAIN_H
#define TX_ENGINES_MARKOV_CHAIN_H

#include "engines/markov/transitions.h"
#include "os/task_cache.h"

/* The probability of a link is exp(-cost), over the sum of that for all links of its clip. */
typedef struct {
    float costs[TX_MAX_TRANSITIONS];
} TxOdds;

typedef struct {
    const TxClips *clips;
    const TxTransitions *links; /* these two have one item for each clip */
    TxOdds *odds;
    double sigma;
} TxChain;

/* The paper's P before it is normalised, as a cost. */
static inline float tx_chain_cost(const TxChain *chain, float similarity)
{
    return (float)((1 - similarity) / chain->sigma);
}

/* The chain takes two steps, so that a new sigma need not cut the clips again. Each finds or starts
 * its task and returns a reference, or NULL on failure. `linking` must have succeeded. */
TxTask *tx_chain_link(TxTaskCache *task_cache, TxCorpus *corpus, double shortest_s,
                      double longest_s);
TxTask *tx_chain_weigh(TxTaskCache *task_cache, TxTask *linking, double sigma);
/* What the second step has made, once it has succeeded. */
const TxChain *tx_chain_of(const TxTask *weighing);

#endif

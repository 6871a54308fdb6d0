/* What baking a batch takes in memory and time. */
#ifndef TX_ENGINES_RI_BAKE_BUDGET_H
#define TX_ENGINES_RI_BAKE_BUDGET_H

#include "engines/ri/bake/block.h"

typedef struct {
    size_t memory_bytes;
    int cores;
    int kept_blocks; /* that are held besides those being baked */
} TxRiResources;

/* How to spread the work. Fast blocks bake side by side, and the paper's one by one. */
typedef struct {
    int jobs;
    int threads; /* for each job */
} TxRiBudget;

/* Uses as many of the cores as the memory allows. Refuses a corpus that is silent or too short, and
 * work that would not fit even on one. Never waits. */
TxStatus tx_ri_budget(const TxRiBatch *batch, const TxRiResources *resources, TxRiBudget *budget,
                      TxError *error);

/* The mean length of a block. */
double tx_ri_block_seconds(const TxRiBatch *batch);
/* About how long one takes on idle cores. It times this processor, for some milliseconds. */
double tx_ri_baking_seconds(const TxRiBatch *batch, int threads);

/* "40 s", "12 min" or "3.5 h". */
typedef struct {
    char text[32];
} TxRiDuration;

TxRiDuration tx_ri_duration(double seconds);

#endif

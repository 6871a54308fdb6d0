/* Keeps a voice's stock filled: from the cache where it can, and else by baking. */
#ifndef TX_ENGINES_RI_SUPPLY_H
#define TX_ENGINES_RI_SUPPLY_H

#include "engines/ri/budget.h"
#include "engines/ri/stock.h"

/* One of the voice's own blocks, on its way. */
typedef struct {
    int64_t number;
    bool missing; /* from the cache: the task bakes it, or is NULL while baking must wait */
    TxTask *task;
} TxRiOrder;

/* Give it the first three, and zero the rest. */
typedef struct {
    const TxRuntime *runtime;
    TxRiBatch batch;
    TxRiBudget budget;
    TX_ARRAY(TxRiOrder) orders;
    TxTask *borrowing;
    uint64_t borrowings;
    TxFrames borrow_at; /* the cache had nothing new, and is left alone until then */
    double baking_s;    /* an estimate, once the cache has lacked a block */
    bool estimate_told;
    bool warning_told;
} TxRiSupply;

typedef struct {
    TxFrames now;
    bool playing; /* on standby, only the first block is wanted */
    bool may_bake;
} TxRiDemand;

/* Cancels all its work. */
void tx_ri_supply_close(TxRiSupply *supply);

/* Collects and starts work. What has failed is tried afresh at the next call. */
TxStatus tx_ri_supply_update(TxRiSupply *supply, TxRiStock *stock, const TxRiDemand *demand,
                             TxError *error);

/* Of the first block that is on its way, from 0 to 1; 1 if there is none. */
double tx_ri_supply_progress(const TxRiSupply *supply);

#endif

/* From models and settings to a buffer that a voice can play. This is a worker's job. */
#ifndef TX_ENGINES_STATISTICAL_SYNTHESIS_BLOCK_H
#define TX_ENGINES_STATISTICAL_SYNTHESIS_BLOCK_H

#include "base/buffer.h"
#include "engines/statistical/model/model.h"
#include "os/worker_pool.h"

/* Only a long block holds the model's slowest filter. The others are ready sooner. */
typedef enum { TX_BLOCK_QUICK, TX_BLOCK_MEDIUM, TX_BLOCK_LONG } TxBlockSize;

/* What goes beyond the paper's model, and can be switched off. */
typedef enum { TX_ADD_CLICKS, TX_ADD_PARTIALS, TX_ADD_CONTOUR, TX_ADDITIONS } TxAddition;

typedef struct {
    double top_hz;
    double drift;
    double morph;
    double rate;
    double density;
    unsigned classes;
    unsigned additions; /* a bit for each */
} TxControls;

typedef struct {
    TxControls controls;
    TxBlockSize size;
    int rate_hz;
    bool mono; /* even if the source is not */
    uint64_t seed;
    /* The target drifts along a path that follows from this seed. A block at one step of it ends at
     * the level at which the block at the next step begins. */
    uint64_t path_seed;
    uint64_t step;
    bool follows_step; /* it comes straight after the block at the step before */
} TxBlockSpec;

/* A block is circular. Its buffer holds one period, and then a join's length of the next. */
TxFrames tx_block_period(TxBlockSize size, int rate_hz);
TxFrames tx_block_join(int rate_hz);

/* `to` is the model to morph to, or NULL. A block that diverges is made again from other noise,
 * and at last from noise alone. `task` may be NULL. */
TxStatus tx_block_make(const TxModel *from, const TxModel *to, const TxBlockSpec *spec,
                       const TxTask *task, TxBuffer **block, TxError *error);

#endif

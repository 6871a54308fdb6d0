/* Where each moment of a corpus ranks in each feature, and which moments have a given rank.
 * Ranks put all features on one scale, on which every value from 0 to 1 can be had. */
#ifndef TX_STEERING_RANKS_H
#define TX_STEERING_RANKS_H

#include "os/task_cache.h"
#include "steering/feature_track.h"

enum { TX_TOP_RANK = UINT8_MAX };

typedef struct {
    TxQuantiles quantiles;
    uint8_t *ranks;  /* of each cell, from 0 to TX_TOP_RANK */
    uint32_t *order; /* the cells that count, from the lowest rank up */
} TxRankedDimension;

typedef struct {
    size_t cell_count;
    size_t counted;     /* cells outside the fades and silence at the files' ends; at least 1 */
    double cell_frames; /* of the corpus */
    size_t dimension_count;
    TxRankedDimension dimensions[TX_BAND_COUNT];
} TxRanks;

/* Finds or starts the work, which all voices share. Returns a reference, or NULL on failure. */
TxTask *tx_ranks_start(TxTaskCache *task_cache, TxCorpus *corpus, TxTrackKind kind);
/* What such a task has made, once it has succeeded. */
const TxRanks *tx_ranks_of(const TxTask *task);

#endif

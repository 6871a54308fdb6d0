/* The one pass over a sound file, which decodes, analyses and resamples it as it goes. */
#ifndef TX_CORPUS_TRANSFER_H
#define TX_CORPUS_TRANSFER_H

#include "analysis/draft.h"
#include "corpus/copy.h"

/* How far a load has come, counted in samples of its files. Threads share it. */
typedef struct {
    TxTask *task; /* may be NULL */
    double total;
    _Atomic uint64_t done;
} TxProgress;

void tx_progress_add(TxProgress *progress, int64_t samples);

typedef struct {
    const char *path;
    TxShape shape;          /* of the file */
    int rate_hz;            /* to resample it to */
    TxAnalysisDraft *draft; /* is fed the samples at their own rate; or NULL */
    TxProgress *progress;
} TxTransfer;

/* The sound, with one reference. */
TxStatus tx_transfer_to_memory(const TxTransfer *transfer, TxBuffer **sound, TxError *error);
/* Writes the copy, and corrects its length. TX_LIMIT means that the fault is the cache's. */
TxStatus tx_transfer_to_cache(const TxTransfer *transfer, const TxCache *cache, TxCopy *copy,
                              TxError *error);

/* The shape of a sound at another rate. */
TxShape tx_shape_at(TxShape shape, int rate_hz);
/* Silence to load a sound into, or NULL. */
TxBuffer *tx_room_for(TxShape shape);

#endif

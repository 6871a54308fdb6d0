/* Makes the model of a recording. */
#ifndef TX_ENGINES_STATISTICAL_MODEL_ESTIMATE_H
#define TX_ENGINES_STATISTICAL_MODEL_ESTIMATE_H

#include "engines/statistical/model/model.h"
#include "os/worker_pool.h"

typedef struct {
    int rate_hz;
    bool stereo;
    TxSpan span;
    /* Fills `pairs` with left and right in turn. */
    TxStatus (*read)(const void *context, TxSpan span, float *pairs, TxError *error);
    const void *context;
    TxFrames fades[2]; /* at the start and at the end of the span */
} TxModelSource;

/* Refuses silence, and less than a second. `task` may be NULL. */
TxStatus tx_model_estimate(const TxModelSource *source, double top_hz, TxTask *task, TxModel *model,
                           TxError *error);

#endif

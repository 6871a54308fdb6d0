/* The model of a corpus: read from its model file, or measured from its recordings. */
#ifndef TX_ENGINES_STATISTICAL_MODEL_CORPUS_MODEL_H
#define TX_ENGINES_STATISTICAL_MODEL_CORPUS_MODEL_H

#include "engines/statistical/model/model.h"
#include "runtime/runtime.h"

/* Refuses, at once, a corpus that is too short or silent. */
TxStatus tx_corpus_model_check(const TxCorpus *corpus, TxError *error);

/* Does the work on this thread. `task` may be NULL. */
TxStatus tx_corpus_model_make(const TxCorpus *corpus, double top_hz, TxTask *task, TxModel *model,
                              TxError *error);

/* A corpus that a voice plays or morphs to, and its model as far as the workers have got. They make
 * it once for all voices. It starts zeroed. */
typedef struct {
    const TxCorpus *corpus; /* the tasks keep it alive */
    double top_hz;
    TxTask *preview; /* live only: of a few seconds at the usual level, and soon done */
    TxTask *whole;
} TxCorpusModel;

/* Starts afresh if the corpus or the top is new. Returns TX_OK once the whole model is there, and
 * for a NULL corpus, which lets go of everything. */
TxStatus tx_corpus_model_follow(TxCorpusModel *model, const TxRuntime *runtime, TxCorpus *corpus,
                                double top_hz, TxError *error);
/* The best task that has succeeded, or NULL. */
TxTask *tx_corpus_model_task(const TxCorpusModel *model);
/* NULL until the task has succeeded, or for a NULL task. It lasts as long as the task. */
const TxModel *tx_task_model(const TxTask *task);

#endif

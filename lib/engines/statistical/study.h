/* The model of a corpus: read from its model file, or measured from its recordings. */
#ifndef TX_ENGINES_STATISTICAL_STUDY_H
#define TX_ENGINES_STATISTICAL_STUDY_H

#include "engines/engine.h"
#include "engines/statistical/model.h"

/* Refuses, at once, a corpus that is too short or silent. */
TxStatus tx_study_check(const TxCorpus *corpus, TxError *error);

/* Does the work on this thread. `task` may be NULL. */
TxStatus tx_study(const TxCorpus *corpus, double top_hz, TxTask *task, TxModel *model,
                  TxError *error);

/* Has a worker do it, once for all voices. A `glance` takes only a few seconds of the corpus, at
 * its usual level, and is soon done. Returns NULL when out of memory. */
TxTask *tx_study_start(const TxRuntime *runtime, TxCorpus *corpus, double top_hz, bool glance);
/* NULL until the task has succeeded, or for a NULL task. It lasts as long as the task. */
const TxModel *tx_study_model(const TxTask *task);

#endif

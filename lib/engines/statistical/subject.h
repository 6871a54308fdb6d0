/* A corpus that a voice plays or morphs to, and its model as far as the workers have got. */
#ifndef TX_ENGINES_STATISTICAL_SUBJECT_H
#define TX_ENGINES_STATISTICAL_SUBJECT_H

#include "engines/statistical/study.h"

/* It starts zeroed. */
typedef struct {
    const TxCorpus *corpus; /* the tasks keep it alive */
    double top_hz;
    TxTask *glance; /* live only */
    TxTask *whole;
} TxSubject;

/* Starts afresh if the corpus or the top is new. Returns TX_OK once the whole model is there, and
 * for a NULL corpus, which lets go of everything. */
TxStatus tx_subject_follow(TxSubject *subject, const TxRuntime *runtime, TxCorpus *corpus,
                           double top_hz, TxError *error);
/* The best study that has succeeded, or NULL. */
TxTask *tx_subject_study(const TxSubject *subject);

#endif

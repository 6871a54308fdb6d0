/* The layers of a corpus, made once on a worker and shared by all who need them. */
#ifndef TX_RUNTIME_SEPARATION_H
#define TX_RUNTIME_SEPARATION_H

#include "corpus/layers.h"
#include "runtime/runtime.h"

/* Finds or starts the work. Returns a reference, or NULL when out of memory. */
TxTask *tx_separation_start(const TxRuntime *runtime, TxCorpus *corpus, double threshold_db);
/* What such a task has made, once it has succeeded. It lasts as long as the task. */
const TxLayers *tx_separation_layers(const TxTask *task);
/* The layers if they have been made, and otherwise NULL. Starts nothing. */
const TxLayers *tx_separation_find(const TxRuntime *runtime, const TxCorpus *corpus,
                                   double threshold_db);

/* Whether the layers would fit in memory beside the corpus. */
bool tx_separation_fits(const TxRuntime *runtime, const TxCorpus *corpus);

#endif

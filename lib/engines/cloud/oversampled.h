/* Copies of a corpus's files at twice the rate, from which detuned grains are quick to play. */
#ifndef TX_ENGINES_CLOUD_OVERSAMPLED_H
#define TX_ENGINES_CLOUD_OVERSAMPLED_H

#include "runtime/engine_setup.h"

/* Finds or starts the work, which all voices share. Returns a reference, or NULL on failure. */
TxTask *tx_oversampled_start(const TxEngineSetup *setup);
/* Once it has succeeded: a file's copy, or NULL where the corpus is too large to have any. */
TxBuffer *tx_oversampled_file(const TxTask *task, size_t file);

#endif

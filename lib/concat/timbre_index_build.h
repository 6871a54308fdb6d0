/* Builds a timbre index, with its onsets, neighbour index and beat envelopes. */
#ifndef TX_CONCAT_TIMBRE_INDEX_BUILD_H
#define TX_CONCAT_TIMBRE_INDEX_BUILD_H

#include "concat/timbre_index.h"

/* Takes a reference to the corpus. Stops if `task`, which may be NULL, is cancelled. */
TxStatus tx_timbre_index_build(TxCorpus *corpus, TxTask *task, TxTimbreIndex **timbre_index,
                               TxError *error);
void tx_timbre_index_free(TxTimbreIndex *timbre_index);

#endif

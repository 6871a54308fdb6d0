/* Fills in the places and timbres of a timbre index, a file at a time. */
#ifndef TX_CONCAT_TIMBRE_INDEX_FILL_H
#define TX_CONCAT_TIMBRE_INDEX_FILL_H

#include "concat/timbre_index.h"

/* All but the seams. */
void tx_timbre_index_fill(TxTimbreIndex *timbre_index, const TxCorpusFile *file, TxTask *task);
/* The seams, once the timbre index has its drift. Returns false when out of memory. */
bool tx_timbre_index_fill_seams(TxTimbreIndex *timbre_index, const TxCorpusFile *file);

#endif

/* Has workers read ahead the samples that are on the disk, and keeps those lately asked for.
 * It belongs to the control thread, and never waits. */
#ifndef TX_CORPUS_PAGER_H
#define TX_CORPUS_PAGER_H

#include "corpus/corpus.h"

/* Returns NULL when out of memory. */
TxPager *tx_pager_new(size_t allowed_bytes);
/* On any thread. Accepts NULL. */
void tx_pager_free(TxPager *pager);

/* As tx_corpus_fetch(), with positions counted within the file. */
TxStatus tx_pager_fetch(TxPager *pager, TxReader *reader, TxSamples *samples, TxSpan span,
                        TxExcerpt *excerpt, TxError *error);

#endif

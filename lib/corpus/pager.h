/* Has workers read ahead the samples that are on the disk, and keeps those lately asked for.
 * It belongs to the control thread, and never waits. */
#ifndef TX_CORPUS_PAGER_H
#define TX_CORPUS_PAGER_H

#include "base/buffer.h"
#include "os/worker_pool.h"

typedef struct TxSamples TxSamples;
typedef struct TxPager TxPager;

/* Samples that cover a span of a corpus, and often much more of the same file. */
typedef struct {
    TxBuffer *buffer; /* a reference that the caller must drop */
    TxFrames start;   /* the position in the corpus of the buffer's first frame */
} TxExcerpt;

/* One who fetches. It holds on to the samples that it waits for, so that others cannot crowd them
 * out. It starts without a `reading`; release that at the end. */
typedef struct {
    TxWorkerPool *pool;
    TxTask *reading;
} TxReader;

/* Returns NULL when out of memory. */
TxPager *tx_pager_new(size_t allowed_bytes);
/* On any thread. Accepts NULL. */
void tx_pager_free(TxPager *pager);

/* As tx_corpus_fetch(), with positions counted within the file. */
TxStatus tx_pager_fetch(TxPager *pager, TxReader *reader, TxSamples *samples, TxSpan span,
                        TxExcerpt *excerpt, TxError *error);

#endif

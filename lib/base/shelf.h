/* Shares tasks that have the same answer, such as the index of a corpus that many voices play.
 * It belongs to the control thread. */
#ifndef TX_BASE_SHELF_H
#define TX_BASE_SHELF_H

#include "base/pool.h"

typedef struct TxShelf TxShelf;

typedef struct {
    const TxWork *work;
    const void *subject; /* what the work is about, such as a corpus; the job keeps it alive */
    uint64_t variant;    /* a hash of the settings that the answer depends on */
} TxShelfKey;

TxShelf *tx_shelf_new(TxPool *pool);
void tx_shelf_free(TxShelf *shelf);

/* A new reference to the task under `key`, or NULL if there is none. */
TxTask *tx_shelf_find(TxShelf *shelf, TxShelfKey key);
/* As tx_task_start(), and keeps the task. A subject keeps its latest few variants of each work. */
TxTask *tx_shelf_start(TxShelf *shelf, TxShelfKey key, void *job);
/* Drops the shelf's own references to all tasks about `subject`. */
void tx_shelf_forget(TxShelf *shelf, const void *subject);

#endif

/* One sound, varied for one hearing. This is a worker's job. */
#ifndef TX_ENGINES_SCATTER_RENDITION_H
#define TX_ENGINES_SCATTER_RENDITION_H

#include "engines/scatter/sounds.h"
#include "runtime/choice.h"
#include "runtime/engine_setup.h"

typedef struct {
    TxSpan span;
    const TxEvent *event; /* or NULL */
    TxSpan sibling_span;
    const TxEvent *sibling; /* or NULL */
    float variation;
    uint64_t seed;
} TxRenditionOrder;

bool tx_orders_equal(const TxRenditionOrder *a, const TxRenditionOrder *b);

/* Starts making what all renditions of a corpus need. Returns a reference, or NULL. */
TxTask *tx_toolkit_start(const TxEngineSetup *setup);
/* `toolkit` has succeeded. Returns a reference, or NULL. */
TxTask *tx_rendition_start(const TxEngineSetup *setup, TxTask *toolkit,
                           const TxRenditionOrder *order);
/* Once the task has succeeded: sets the choice's buffer, offset, lengths, gain and speed. */
void tx_rendition_choose(const TxTask *task, TxChoice *choice);

#endif

/* The blocks that one voice has on order, ready, or lately played. For the control thread. */
#ifndef TX_ENGINES_STATISTICAL_WORKSHOP_H
#define TX_ENGINES_STATISTICAL_WORKSHOP_H

#include "base/array.h"
#include "engines/statistical/course.h"

typedef struct {
    TxLeg leg; /* that it was ordered for */
    TxTask *task;
    TxBuffer *block; /* NULL until it is collected; the task owns it */
    bool chosen;
    uint64_t serial; /* of the choice that plays it */
    bool wanted;     /* spares it from the next tx_workshop_sweep() */
} TxWorkpiece;

/* Oldest first. It starts zeroed. */
typedef TX_ARRAY(TxWorkpiece) TxWorkshop;

void tx_workshop_close(TxWorkshop *workshop);

/* Pointers to pieces hold until the workshop is next changed. */
TxWorkpiece *tx_workshop_find(const TxWorkshop *workshop, const TxLeg *leg);
/* The studies (see study.h) have succeeded; `to` may be NULL. Does nothing when out of memory. */
void tx_workshop_order(TxWorkshop *workshop, TxWorkerPool *pool, const TxLeg *leg,
                       const TxBlockOrder *order, TxTask *from, TxTask *to);
/* TX_OK if a block has arrived, and TX_PENDING if none has. One that failed is forgotten. */
TxStatus tx_workshop_collect(TxWorkshop *workshop, TxError *error);
/* Drops or cancels each piece that is not wanted, but for those chosen from `serial` on and the
 * `played` latest before them. */
void tx_workshop_sweep(TxWorkshop *workshop, uint64_t serial, size_t played);

#endif

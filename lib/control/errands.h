/* Commands that take time. Each runs as a task, and is answered with /done or /fail at its end.
 * Errands on one subject run one after another, in the order in which they were asked. /sync waits
 * for them, and offline so does time. */
#ifndef TX_CONTROL_ERRANDS_H
#define TX_CONTROL_ERRANDS_H

#include "base/path.h"
#include "base/pool.h"
#include "control/table.h"

/* Both run on the control thread, with a copy of the call that began the errand. */
typedef struct {
    /* When its turn has come. */
    TxStatus (*start)(const TxCall *call, TxTask **task, TxError *error);
    /* When the task has succeeded. */
    TxStatus (*finish)(const TxCall *call, void *job, TxError *error);
} TxErrandKind;

/* Returns TX_PENDING, for `run` to return, or a refusal. If a patient sender's errand fails for
 * want of a file, it is answered once and then tried again every few seconds, until it succeeds
 * or the same address is asked anew. */
TxStatus tx_errand_add(const TxCall *call, const TxErrandKind *kind, const void *subject,
                       TxError *error);
/* Each errand on the subject fails with `reason`. Call this before the subject goes. */
void tx_errands_cancel(TxServer *server, const void *subject, const char *reason);
/* The running task on the subject, or NULL. */
const TxTask *tx_errand_task(const TxServer *server, const void *subject);

/* What the call's sender may read, for a job to keep. NULL when out of memory. */
TxAccess *tx_call_access(const TxCall *call);

#endif

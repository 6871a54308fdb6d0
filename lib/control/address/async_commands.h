/* Commands that take time. Each runs as a task, and is answered with /done or /fail at its end.
 * Commands on one subject run one after another, in the order in which they were asked. /sync waits
 * for them, and offline so does time. */
#ifndef TX_CONTROL_ADDRESS_ASYNC_COMMANDS_H
#define TX_CONTROL_ADDRESS_ASYNC_COMMANDS_H

#include "control/address/table.h"
#include "os/path.h"
#include "os/worker_pool.h"

/* All run on the control thread, with a copy of the call that began the command. */
typedef struct {
    /* When its turn has come. */
    TxStatus (*start)(const TxCall *call, TxTask **task, TxError *error);
    /* When the task has succeeded. */
    TxStatus (*finish)(const TxCall *call, void *job, TxError *error);
    /* When it has ended either way, unless it was cancelled. It may remove the subject. Or NULL. */
    void (*ended)(const TxCall *call, TxStatus status, const TxError *error);
    /* It waits for its turn like any other, but does not make its subject busy. */
    bool only_reads;
} TxAsyncKind;

/* Returns TX_PENDING, for `run` to return, or a refusal. Live, if a patient sender's kept
 * command fails, it is answered once and then tried again, until it succeeds or the same address
 * is asked anew: every few seconds for a missing file, and every minute for a damaged one.
 * It waits for files that are being written, and for a minute after it has succeeded it runs again
 * if they change. */
TxStatus tx_async_add(const TxCall *call, const TxAsyncKind *kind, const void *subject,
                      TxError *error);
/* Live: runs each kept command again whose files have changed, once they have settled. */
void tx_async_review_files(TxServer *server);
/* Each command on the subject fails with `reason`. Call this before the subject goes. */
void tx_async_cancel(TxServer *server, const void *subject, const char *reason);
/* How far the command that changes the subject has come, from 0 to 1. */
float tx_async_progress(const TxServer *server, const void *subject);
/* Whether an async command that may change the subject is running or waiting for its turn. */
bool tx_async_busy(const TxServer *server, const void *subject);

/* What the call's sender may read, for a job to keep. NULL when out of memory. */
TxAccess *tx_call_access(const TxCall *call);

/* The server's own side of commands. */

/* Collects finished tasks, starts those whose turn has come, and returns whether any are left. */
bool tx_async_update(TxServer *server);
/* Whether the sender still waits for an async command that was added before the count reached
 * `serial`. */
bool tx_async_owed(const TxServer *server, uint64_t sender, uint64_t serial);
void tx_async_free(TxServer *server);

#endif

/* Runs another program without a shell, and takes what it writes. */
#ifndef TX_OS_CHILD_H
#define TX_OS_CHILD_H

#include "os/worker_pool.h"

typedef struct {
    const char *const *arguments; /* the first is looked for along PATH; ends with NULL */
    double stall_s;               /* the longest that it may go without writing */
    double limit_s;               /* the longest that it may take */
    const TxTask *task;           /* or NULL */
    /* Is given the standard output. Anything but TX_OK ends the program. */
    TxStatus (*take)(void *context, const void *bytes, size_t size, TxError *error);
    void *context;
} TxChild;

/* Waits for the program, which is gone when this returns. `complaint` gets the beginning of its
 * standard error. TX_NOT_FOUND: there is no such program. TX_INVALID: it failed, crashed or took
 * too long. */
TxStatus tx_child_run(const TxChild *child, TxError *complaint, TxError *error);

#endif

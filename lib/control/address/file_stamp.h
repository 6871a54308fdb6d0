/* Tells whether the files that a command names have changed, without reading them. */
#ifndef TX_CONTROL_ADDRESS_FILE_STAMP_H
#define TX_CONTROL_ADDRESS_FILE_STAMP_H

#include "os/path.h"
#include "os/worker_pool.h"

/* Takes over `access`, and copies the paths of the sources. NULL when out of memory. */
TxTask *tx_file_stamp_start(TxWorkerPool *pool, TxAccess *access, const TxValue *paths,
                            size_t count);
/* Of a finished task: a hash of the files' sizes and times, or 0 if a path leads nowhere. */
uint64_t tx_file_stamp(const TxTask *task);

#endif

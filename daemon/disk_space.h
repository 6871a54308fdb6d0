/* Keeps what peers may write, recordings, captures and uploads, from filling a disk that the saved
 * state and the system's log may need too. */
#ifndef DAEMON_DISK_SPACE_H
#define DAEMON_DISK_SPACE_H

#include "base/error.h"

/* Fails unless `bytes` more in `folder` would leave a margin free. It may wait on the disk. */
TxStatus disk_check_room(const char *folder, size_t bytes, TxError *error);

#endif

#include "daemon/disk_space.h"

#include "base/common.h"

#include <sys/statvfs.h>

/* The least margin holds what an encoder has yet to write, and a state file. */
static const double MARGIN_SHARE = 0.05;
static const double LEAST_MARGIN_BYTES = 256e3;
static const double MOST_MARGIN_BYTES = 256e6;

TxStatus disk_check_room(const char *folder, size_t bytes, TxError *error)
{
    struct statvfs disk;
    /* Some file systems have no size to tell. */
    if (statvfs(folder, &disk) != 0 || disk.f_blocks == 0)
        return TX_OK;
    const double whole_bytes = (double)disk.f_blocks * (double)disk.f_frsize;
    const double free_bytes = (double)disk.f_bavail * (double)disk.f_frsize;
    const double margin_bytes =
        TX_CLAMP(MARGIN_SHARE * whole_bytes, LEAST_MARGIN_BYTES, MOST_MARGIN_BYTES);
    if (free_bytes - (double)bytes >= margin_bytes)
        return TX_OK;
    return tx_fail(error, TX_IO,
                   "%s: No space left but the last %.3g MB, which are kept for the saved state and "
                   "the log; delete something there",
                   folder, margin_bytes / 1e6);
}

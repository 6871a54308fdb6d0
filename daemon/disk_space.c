#include "daemon/disk_space.h"

#include "base/common.h"
#include "os/file.h"

/* The least margin holds what an encoder has yet to write, and a state file. */
static const double MARGIN_SHARE = 0.05;
static const double LEAST_MARGIN_BYTES = 256e3;
static const double MOST_MARGIN_BYTES = 256e6;

TxStatus disk_check_room(const char *folder, size_t bytes, TxError *error)
{
    TxDiskSpace disk;
    if (!tx_disk_space(folder, &disk))
        return TX_OK;
    const double margin_bytes =
        TX_CLAMP(MARGIN_SHARE * (double)disk.whole_bytes, LEAST_MARGIN_BYTES, MOST_MARGIN_BYTES);
    if ((double)disk.free_bytes - (double)bytes >= margin_bytes)
        return TX_OK;
    return tx_fail(error, TX_IO,
                   "%s: No space left but the last %.3g MB, which are kept for the saved state and "
                   "the log; delete something there",
                   folder, margin_bytes / 1e6);
}

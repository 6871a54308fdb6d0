/* Opens files with libsndfile, which keeps the cause of a failure in a global of its own. */
#ifndef TX_IO_SNDFILE_OPEN_H
#define TX_IO_SNDFILE_OPEN_H

#include "base/error.h"

#include <sndfile.h>

/* Both return NULL on failure, with the library's own words in `cause`. */
SNDFILE *tx_sndfile_read(const char *path, SF_INFO *info, TxError *cause);
SNDFILE *tx_sndfile_virtual(SF_VIRTUAL_IO *io, int mode, void *context, SF_INFO *info,
                            TxError *cause);

#endif

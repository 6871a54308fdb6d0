/* Opens files with libsndfile, which keeps the cause of a failure in a global of its own. */
#ifndef TX_IO_SNDFILE_OPEN_H
#define TX_IO_SNDFILE_OPEN_H

#include "base/error.h"
#include "io/byte_range.h"

#include <sndfile.h>

/* Both return NULL on failure, with the library's own words in `cause`. */
SNDFILE *tx_sndfile_read(const char *path, SF_INFO *info, TxError *cause);
/* The range outlives the file. Look at its `failure`, which encoders do not pass on. */
SNDFILE *tx_sndfile_range(TxByteRange *range, int mode, SF_INFO *info, TxError *cause);

#endif

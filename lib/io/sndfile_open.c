#include "io/sndfile_open.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static SNDFILE *explain_and_unlock(SNDFILE *file, TxError *cause)
{
    if (!file)
        tx_error_set(cause, "%s", sf_strerror(NULL));
    pthread_mutex_unlock(&lock);
    return file;
}

SNDFILE *tx_sndfile_read(const char *path, SF_INFO *info, TxError *cause)
{
    pthread_mutex_lock(&lock);
    return explain_and_unlock(sf_open(path, SFM_READ, info), cause);
}

SNDFILE *tx_sndfile_virtual(SF_VIRTUAL_IO *io, int mode, void *context, SF_INFO *info,
                            TxError *cause)
{
    pthread_mutex_lock(&lock);
    return explain_and_unlock(sf_open_virtual(io, mode, info, context), cause);
}

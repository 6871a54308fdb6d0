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

SNDFILE *tx_sndfile_write(SF_VIRTUAL_IO *io, void *context, SF_INFO *info, TxError *cause)
{
    pthread_mutex_lock(&lock);
    return explain_and_unlock(sf_open_virtual(io, SFM_WRITE, info, context), cause);
}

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

static sf_count_t io_size(void *range)
{
    return ((TxByteRange *)range)->end - ((TxByteRange *)range)->start;
}

static sf_count_t io_seek(sf_count_t offset, int whence, void *range)
{
    return tx_byte_range_seek(range, offset, whence);
}

static sf_count_t io_read(void *bytes, sf_count_t count, void *range)
{
    return tx_byte_range_read(range, bytes, count);
}

static sf_count_t io_tell(void *range)
{
    return ((TxByteRange *)range)->position;
}

static sf_count_t io_write(const void *bytes, sf_count_t count, void *range)
{
    return tx_byte_range_write(range, bytes, count);
}

SNDFILE *tx_sndfile_range(TxByteRange *range, int mode, SF_INFO *info, TxError *cause)
{
    SF_VIRTUAL_IO io = {io_size, io_seek, io_read, io_write, io_tell};
    pthread_mutex_lock(&lock);
    return explain_and_unlock(sf_open_virtual(&io, mode, info, range), cause);
}

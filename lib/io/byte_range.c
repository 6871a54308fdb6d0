#include "io/byte_range.h"

#include "base/common.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { SEARCH_BYTES = 1 << 16 };

int64_t tx_byte_range_read(TxByteRange *range, void *bytes, int64_t count)
{
    const int64_t at = range->start + range->position;
    const size_t wanted = (size_t)TX_CLAMP(range->end - at, 0, count);
    const ssize_t got = TEMP_FAILURE_RETRY(pread(range->descriptor, bytes, wanted, at));
    if (got < 0) {
        range->failure = range->failure ? range->failure : errno;
        return 0;
    }
    for (int i = 0; i < range->patched.bytes; i++)
        if (range->patched.at + i >= at && range->patched.at + i < at + got)
            ((uint8_t *)bytes)[range->patched.at + i - at] = range->patch[i];
    range->position += got;
    return got;
}

int64_t tx_byte_range_write(TxByteRange *range, const void *bytes, int64_t count)
{
    int64_t done = 0;
    while (done < count) {
        const ssize_t written =
            TEMP_FAILURE_RETRY(pwrite(range->descriptor, (const char *)bytes + done,
                                      (size_t)(count - done), range->start + range->position));
        if (written <= 0) {
            range->failure = range->failure ? range->failure : written < 0 ? errno : ENOSPC;
            break;
        }
        done += written;
        range->position += written;
        range->end = TX_MAX(range->end, range->start + range->position);
    }
    return done;
}

int64_t tx_byte_range_seek(TxByteRange *range, int64_t offset, int whence)
{
    const int64_t from = whence == SEEK_SET   ? 0
                         : whence == SEEK_CUR ? range->position
                                              : range->end - range->start;
    return offset < -from || offset > TX_NEVER - from ? -1 : (range->position = from + offset);
}

int64_t tx_byte_range_search(TxByteRange range, int64_t from, const void *wanted, int64_t size)
{
    char bytes[SEARCH_BYTES];
    for (int64_t got = SEARCH_BYTES; got == SEARCH_BYTES; from += got - size) {
        range.position = from - range.start;
        got = tx_byte_range_read(&range, bytes, SEARCH_BYTES);
        const char *found = memmem(bytes, (size_t)got, wanted, (size_t)size);
        if (found)
            return from + (found - bytes);
    }
    return range.end;
}

/* The page format is that of RFC 3533. */
#include "io/ogg_serial.h"

#include <endian.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

enum {
    SERIAL_AT = 14,
    CHECKSUM_AT = 22,
    SEGMENT_COUNT_AT = 26,
    HEAD_BYTES = 27,
    LARGEST_PAGE_BYTES = HEAD_BYTES + 255 * 256,
};

enum { POLYNOMIAL = 0x04C11DB7 };

/* Returns the page's size, or 0 at the end. Its serial number and checksum are cleared. */
static size_t read_page(int descriptor, off_t offset, uint8_t page[LARGEST_PAGE_BYTES])
{
    const ssize_t got = pread(descriptor, page, LARGEST_PAGE_BYTES, offset);
    if (got < HEAD_BYTES || got < HEAD_BYTES + page[SEGMENT_COUNT_AT])
        return 0;
    size_t size = HEAD_BYTES + page[SEGMENT_COUNT_AT];
    for (int segment = 0; segment < page[SEGMENT_COUNT_AT]; segment++)
        size += page[HEAD_BYTES + segment];
    memset(page + SERIAL_AT, 0, sizeof(uint32_t));
    memset(page + CHECKSUM_AT, 0, sizeof(uint32_t));
    return size <= (size_t)got ? size : 0;
}

static uint32_t checksum_of(const uint8_t *page, size_t size)
{
    uint32_t checksum = 0;
    for (size_t i = 0; i < size; i++) {
        checksum ^= (uint32_t)page[i] << 24;
        for (int bit = 0; bit < 8; bit++)
            checksum = checksum << 1 ^ (checksum >> 31) * POLYNOMIAL;
    }
    return checksum;
}

bool tx_ogg_settle_serial(int descriptor)
{
    uint8_t *page = malloc(LARGEST_PAGE_BYTES);
    if (!page)
        return false;
    uint32_t serial = 0;
    size_t size = 0;
    for (off_t offset = 0; (size = read_page(descriptor, offset, page)); offset += (off_t)size)
        serial = XXH32(page, size, serial) & INT32_MAX;
    serial = htole32(serial);
    bool written = true;
    for (off_t offset = 0; written && (size = read_page(descriptor, offset, page));
         offset += (off_t)size) {
        memcpy(page + SERIAL_AT, &serial, sizeof serial);
        const uint32_t checksum = htole32(checksum_of(page, size));
        memcpy(page + CHECKSUM_AT, &checksum, sizeof checksum);
        written = pwrite(descriptor, page, HEAD_BYTES, offset) == HEAD_BYTES;
    }
    free(page);
    return written;
}

/* A part of a file, which a codec library reads or writes as if it were the whole. */
#ifndef TX_IO_BYTE_RANGE_H
#define TX_IO_BYTE_RANGE_H

#include "io/chunks.h"

typedef struct {
    int descriptor;
    int64_t start;
    int64_t end;
    TxField patched; /* a field that reads as `patch`; without bytes if there is none */
    uint8_t patch[8];
    int64_t position; /* from `start` */
    int failure;      /* the errno of the first read or write that failed */
} TxByteRange;

/* As read(), write() and lseek(), but a failure only gives a short count. Writing moves `end`. */
int64_t tx_byte_range_read(TxByteRange *range, void *bytes, int64_t count);
int64_t tx_byte_range_write(TxByteRange *range, const void *bytes, int64_t count);
int64_t tx_byte_range_seek(TxByteRange *range, int64_t offset, int whence);

/* Where in the file the bytes come first, from `from` on; or else the range's end. */
int64_t tx_byte_range_search(TxByteRange range, int64_t from, const void *wanted, int64_t size);

#endif

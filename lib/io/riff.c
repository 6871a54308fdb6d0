#include "io/riff.h"

#include "base/common.h"

#include <endian.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ID_BYTES = 4, CHUNK_HEAD_BYTES = 8, FILE_HEAD_BYTES = 12 };

bool tx_riff_begin(int descriptor, TxRiff *riff)
{
    char head[FILE_HEAD_BYTES];
    struct stat facts;
    if (fstat(descriptor, &facts) != 0 || pread(descriptor, head, sizeof head, 0) != sizeof head)
        return false;
    *riff = (TxRiff){descriptor, FILE_HEAD_BYTES, facts.st_size, 0};
    return memcmp(head + CHUNK_HEAD_BYTES, "WAVE", ID_BYTES) == 0 &&
           (memcmp(head, "RIFF", ID_BYTES) == 0 || memcmp(head, "RF64", ID_BYTES) == 0 ||
            memcmp(head, "BW64", ID_BYTES) == 0);
}

TxRiff tx_riff_inside(const TxRiff *riff, TxChunk list)
{
    return (TxRiff){riff->descriptor, list.start + ID_BYTES, list.start + list.size, 0};
}

uint64_t tx_riff_number(const TxRiff *riff, TxChunk chunk, int64_t offset, int bytes)
{
    uint64_t number = 0;
    if (offset + bytes > chunk.size ||
        pread(riff->descriptor, &number, (size_t)bytes, chunk.start + offset) != bytes)
        return 0;
    return le64toh(number);
}

bool tx_riff_next(TxRiff *riff, TxChunk *chunk)
{
    struct {
        char id[ID_BYTES];
        uint32_t size;
    } head;
    if (riff->next + CHUNK_HEAD_BYTES > riff->end ||
        pread(riff->descriptor, &head, sizeof head, riff->next) != sizeof head || head.id[0] < ' ')
        return false;
    *chunk = (TxChunk){.start = riff->next + CHUNK_HEAD_BYTES, .size = le32toh(head.size)};
    memcpy(chunk->id, head.id, ID_BYTES);
    if (strcmp(chunk->id, "data") == 0 && riff->long_data_size > 0)
        chunk->size = riff->long_data_size;
    chunk->size = TX_MIN(chunk->size, riff->end - chunk->start);
    if (strcmp(chunk->id, "ds64") == 0)
        riff->long_data_size = (int64_t)tx_riff_number(riff, *chunk, 8, 8);
    riff->next = chunk->start + chunk->size + chunk->size % 2;
    return true;
}

bool tx_riff_find(TxRiff *riff, const char *id, TxChunk *chunk)
{
    while (tx_riff_next(riff, chunk))
        if (strcmp(chunk->id, id) == 0)
            return true;
    return false;
}

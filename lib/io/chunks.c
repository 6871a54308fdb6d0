#include "io/chunks.h"

#include "base/common.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ID_BYTES = 4, PLACEHOLDER_REACH = 8192 };

static const struct {
    const char *magics; /* four letters each */
    const char *form;   /* what follows the size of the whole */
    int first_at;
    int id_bytes;
    int size_bytes;
    int counted_bytes; /* of its own head, in a chunk's size */
    int alignment;
    bool big_endian;
} styles[] = {
    [TX_CHUNKS_WAV] = {"RIFFRF64BW64", "WAVE", 12, 4, 4, 0, 2, false},
    [TX_CHUNKS_RIFX] = {"RIFX", "WAVE", 12, 4, 4, 0, 2, true},
    [TX_CHUNKS_W64] = {"riff", "", 40, 16, 8, 24, 8, false},
    [TX_CHUNKS_AIFF] = {"FORM", "AIF", 12, 4, 4, 0, 2, true},
    [TX_CHUNKS_CAF] = {"caff", "", 8, 4, 8, 0, 1, true},
};

bool tx_chunks_begin(int descriptor, int64_t start, TxChunks *chunks)
{
    char head[3 * ID_BYTES];
    struct stat facts;
    if (fstat(descriptor, &facts) != 0 ||
        pread(descriptor, head, sizeof head, start) != sizeof head)
        return false;
    for (TxChunkStyle style = 0; style < TX_COUNT(styles); style++) {
        const char *form = styles[style].form;
        *chunks = (TxChunks){descriptor, style, start + styles[style].first_at, facts.st_size, 0};
        for (const char *magic = styles[style].magics; *magic; magic += ID_BYTES)
            if (memcmp(head, magic, ID_BYTES) == 0 && memcmp(head + 8, form, strlen(form)) == 0)
                return true;
    }
    return false;
}

TxChunks tx_chunks_inside(const TxChunks *chunks, TxChunk list)
{
    return (TxChunks){chunks->descriptor, chunks->style, list.start + ID_BYTES,
                      list.start + list.size, 0};
}

static uint64_t read_field(const TxChunks *chunks, TxField field)
{
    uint8_t bytes[8];
    uint64_t number = 0;
    if (pread(chunks->descriptor, bytes, (size_t)field.bytes, field.at) != field.bytes)
        return 0;
    for (int i = 0; i < field.bytes; i++)
        number = number << 8 | bytes[styles[chunks->style].big_endian ? i : field.bytes - 1 - i];
    return number;
}

uint64_t tx_chunk_number(const TxChunks *chunks, TxChunk chunk, int64_t offset, int bytes)
{
    return offset + bytes > chunk.size ? 0
                                       : read_field(chunks, (TxField){chunk.start + offset, bytes});
}

int64_t tx_chunk_text(const TxChunks *chunks, TxChunk chunk, int64_t offset, char *text,
                      int64_t size)
{
    const size_t wanted = (size_t)TX_CLAMP(chunk.size - offset, 0, size - 1);
    const ssize_t got = pread(chunks->descriptor, text, wanted, chunk.start + offset);
    text[TX_MAX(got, 0)] = '\0';
    return TX_MAX(got, 0);
}

void tx_chunk_spell_size(const TxChunks *chunks, TxChunk chunk, int64_t size, uint8_t bytes[8])
{
    const int count = chunk.size_field.bytes;
    size = count == 4 ? TX_MIN(size, UINT32_MAX) : size + styles[chunks->style].counted_bytes;
    for (int i = 0; i < count; i++, size >>= 8)
        bytes[styles[chunks->style].big_endian ? count - 1 - i : i] = (uint8_t)size;
}

/* Programs that write to a pipe put in the largest size that they can think of. */
static bool is_placeholder(uint64_t size, int bytes)
{
    return bytes == 4 ? (size + PLACEHOLDER_REACH) % (1U << 31) <= PLACEHOLDER_REACH && size > 0
                      : size > INT64_MAX / 2;
}

bool tx_chunks_next(TxChunks *chunks, TxChunk *chunk)
{
    const TxField field = {chunks->next + styles[chunks->style].id_bytes,
                           styles[chunks->style].size_bytes};
    *chunk = (TxChunk){.start = field.at + field.bytes, .size_field = field};
    if (chunk->start > chunks->end ||
        pread(chunks->descriptor, chunk->id, ID_BYTES, chunks->next) != ID_BYTES ||
        chunk->id[0] < ' ')
        return false;
    if (strcmp(chunk->id, "data") == 0 && chunks->long_size_at)
        chunk->size_field = (TxField){chunks->long_size_at, 8};
    const uint64_t size = read_field(chunks, chunk->size_field);
    chunk->claimed = is_placeholder(size, chunk->size_field.bytes)
                         ? INT64_MAX
                         : TX_MAX((int64_t)size - styles[chunks->style].counted_bytes, 0);
    chunk->size = TX_MIN(chunk->claimed, chunks->end - chunk->start);
    if (strcmp(chunk->id, "ds64") == 0)
        chunks->long_size_at = chunk->start + 8;
    const int alignment = styles[chunks->style].alignment;
    chunks->next = chunk->start + (chunk->size + alignment - 1) / alignment * alignment;
    return true;
}

bool tx_chunks_find(TxChunks chunks, const char *id, TxChunk *chunk)
{
    while (tx_chunks_next(&chunks, chunk))
        if (strcmp(chunk->id, id) == 0)
            return true;
    return false;
}

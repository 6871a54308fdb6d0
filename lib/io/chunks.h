/* Finds the chunks of a WAV, Wave64, AIFF or CAF file, for what libsndfile does not tell. */
#ifndef TX_IO_CHUNKS_H
#define TX_IO_CHUNKS_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    TX_CHUNKS_WAV,
    TX_CHUNKS_RIFX,
    TX_CHUNKS_W64,
    TX_CHUNKS_AIFF,
    TX_CHUNKS_CAF
} TxChunkStyle;

/* A number in a file. */
typedef struct {
    int64_t at;
    int bytes;
} TxField;

typedef struct {
    char id[5];
    int64_t start;   /* of its content in the file */
    int64_t size;    /* as far as the file holds it */
    int64_t claimed; /* its size as written; INT64_MAX if that only stands for "unknown" */
    TxField size_field;
} TxChunk;

typedef struct {
    int descriptor;
    TxChunkStyle style;
    int64_t next;
    int64_t end;
    int64_t long_size_at; /* of the data's size in the ds64 chunk of RF64, or 0 */
} TxChunks;

/* False unless a file of one of these kinds begins at `start`. */
bool tx_chunks_begin(int descriptor, int64_t start, TxChunks *chunks);
/* The chunks inside a LIST chunk. */
TxChunks tx_chunks_inside(const TxChunks *chunks, TxChunk list);
bool tx_chunks_next(TxChunks *chunks, TxChunk *chunk);
/* The first chunk of that name from here on. */
bool tx_chunks_find(TxChunks chunks, const char *id, TxChunk *chunk);

/* A number of up to 8 bytes at `offset` in a chunk, or 0 beyond its end. */
uint64_t tx_chunk_number(const TxChunks *chunks, TxChunk chunk, int64_t offset, int bytes);
/* Copies what fits of the chunk from `offset` on, adds a NUL, and returns the bytes copied. */
int64_t tx_chunk_text(const TxChunks *chunks, TxChunk chunk, int64_t offset, char *text,
                      int64_t size);
/* The bytes that the chunk's size field would hold if it had this size. */
void tx_chunk_spell_size(const TxChunks *chunks, TxChunk chunk, int64_t size, uint8_t bytes[8]);

#endif

/* Finds the chunks of a WAV file, for the little that libsndfile does not tell. */
#ifndef TX_IO_RIFF_H
#define TX_IO_RIFF_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    char id[5];
    int64_t start; /* of its content in the file */
    int64_t size;  /* as far as the file holds it */
} TxChunk;

typedef struct {
    int descriptor;
    int64_t next;
    int64_t end;
    int64_t long_data_size; /* from the ds64 chunk of RF64 */
} TxRiff;

/* False unless the file is a little-endian WAV, RF64 or BW64. */
bool tx_riff_begin(int descriptor, TxRiff *riff);
/* The chunks inside a LIST chunk. */
TxRiff tx_riff_inside(const TxRiff *riff, TxChunk list);
bool tx_riff_next(TxRiff *riff, TxChunk *chunk);
/* Moves on to the next chunk of that name. */
bool tx_riff_find(TxRiff *riff, const char *id, TxChunk *chunk);

/* A number of up to 8 bytes at `offset` in a chunk, or 0 beyond its end. */
uint64_t tx_riff_number(const TxRiff *riff, TxChunk chunk, int64_t offset, int bytes);

#endif

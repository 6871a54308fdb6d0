/* Reads a file as one sound, however many streams have been joined in it. */
#ifndef TX_IO_DECODE_STREAM_CHAIN_H
#define TX_IO_DECODE_STREAM_CHAIN_H

#include "io/decode/decoder.h"

typedef struct {
    int channels;
    int rate_hz;
    TxFrames frames; /* at least 1; the file may hold fewer */
    TxLayout layout;
} TxSoundShape;

/* Errors begin with the path. TX_INVALID with `*is_foreign`: it is of a kind that is not read. */
TxStatus tx_stream_chain_shape(const char *path, TxSoundShape *shape, bool *is_foreign,
                               TxError *error);

typedef struct TxStreamChain TxStreamChain;

/* Streams of another rate or of fewer channels are brought to these. `path` must outlive it. */
TxStatus tx_stream_chain_open(const char *path, int channels, int rate_hz, TxStreamChain **chain,
                              TxError *error);
/* Interleaved, in the order of the layout. Fewer frames than were asked for are the last, and -1
 * is a failure of the disk, with errno. */
TxFrames tx_stream_chain_read(TxStreamChain *chain, float *samples, TxFrames frames);
/* What was wrong with the file so far, although it could be read; or "". */
const char *tx_stream_chain_remark(const TxStreamChain *chain);
/* Accepts NULL. */
void tx_stream_chain_close(TxStreamChain *chain);

#endif

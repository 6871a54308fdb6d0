/* One stream of sound within a file. Files that were joined end to end hold several. */
#ifndef TX_IO_DECODE_DECODER_H
#define TX_IO_DECODE_DECODER_H

#include "base/error.h"
#include "io/channel_map.h"

typedef struct TxDecoder TxDecoder;

/* The start of each kind of decoder's own struct. */
struct TxDecoder {
    int channels;
    int rate_hz;
    TxChannelMap map;
    TxFrames most_frames;     /* may be far more than it holds */
    TxFrames promised_frames; /* by its header; 0 if that does not say */
    int64_t end;              /* the byte at which another stream may begin */
    const char *fault;        /* what is wrong with it, although it can be read; or NULL */
    bool low_aligned; /* 24-bit samples in the low bytes of 32, as ALSA's recorder writes them */

    /* Interleaved. Returns 0 at the end, and less if the disk fails, with errno. */
    TxFrames (*read)(TxDecoder *decoder, float *samples, TxFrames frames);
    void (*close)(TxDecoder *decoder);
};

/* Each opens the stream that begins at byte `start` of the file, or returns NULL with the library's
 * own words in `complaint`. The descriptor stays the caller's. */
TxDecoder *tx_sndfile_decoder(const char *path, int descriptor, int64_t start, TxError *complaint);
TxDecoder *tx_mpeg_decoder(int descriptor, int64_t start, int64_t end, TxError *complaint);

#endif

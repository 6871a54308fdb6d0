/* MP3, through libmpg123. libsndfile uses it too, but stops at a guess of the length, and lets it
 * write to the terminal. */
#include "io/byte_range.h"
#include "io/decode/decoder.h"

#include <errno.h>
#include <mpg123.h>
#include <stdlib.h>

enum { FRAME_HEAD_BYTES = 4 };

typedef struct {
    TxDecoder decoder;
    TxByteRange range;
    mpg123_handle *handle;
} Mpeg;

static ssize_t read_bytes(void *range, void *bytes, size_t count)
{
    return (ssize_t)tx_byte_range_read(range, bytes, (int64_t)count);
}

static off_t seek_bytes(void *range, off_t offset, int whence)
{
    return tx_byte_range_seek(range, offset, whence);
}

static TxFrames read_frames(TxDecoder *decoder, float *samples, TxFrames frames)
{
    Mpeg *mpeg = (Mpeg *)decoder;
    const size_t frame_bytes = (size_t)decoder->channels * sizeof(float);
    size_t got = 0;
    mpg123_read(mpeg->handle, samples, (size_t)frames * frame_bytes, &got);
    errno = mpeg->range.failure;
    return errno ? -1 : (TxFrames)(got / frame_bytes);
}

static void close_mpeg(TxDecoder *decoder)
{
    mpg123_delete(((Mpeg *)decoder)->handle);
    free(decoder);
}

static bool rewind_stream(Mpeg *mpeg)
{
    long rate_hz = 0;
    int encoding = 0;
    mpeg->range.position = 0;
    const bool opened =
        mpg123_open_handle(mpeg->handle, &mpeg->range) == MPG123_OK &&
        mpg123_getformat(mpeg->handle, &rate_hz, &mpeg->decoder.channels, &encoding) == MPG123_OK;
    mpeg->decoder.rate_hz = (int)rate_hz;
    return opened && encoding == MPG123_ENC_FLOAT_32;
}

/* Steps through the frames without decoding them. The stream ends where its Xing frame says, or
 * where the rate or the channels change. */
static void measure(Mpeg *mpeg)
{
    TxDecoder *decoder = &mpeg->decoder;
    /* Without the file's size, only a Xing frame can tell a length. */
    mpg123_set_filesize(mpeg->handle, 0);
    const off_t promised = mpg123_length(mpeg->handle);
    decoder->promised_frames = TX_MAX(promised, 0);
    do {
        size_t body_bytes = 0;
        mpg123_framedata(mpeg->handle, NULL, NULL, &body_bytes);
        decoder->most_frames += mpg123_spf(mpeg->handle);
        decoder->end = mpeg->range.start + mpg123_framepos(mpeg->handle) + FRAME_HEAD_BYTES +
                       (int64_t)body_bytes;
    } while (mpg123_framebyframe_next(mpeg->handle) == MPG123_OK);
}

TxDecoder *tx_mpeg_decoder(int descriptor, int64_t start, int64_t end, TxError *complaint)
{
    Mpeg *mpeg = malloc(sizeof *mpeg);
    if (!mpeg) {
        tx_no_memory(complaint);
        return NULL;
    }
    *mpeg = (Mpeg){{.map.places = {0, 1}, .read = read_frames, .close = close_mpeg},
                   {.descriptor = descriptor, .start = start, .end = end},
                   mpg123_new(NULL, NULL)};
    mpg123_param(mpeg->handle, MPG123_REMOVE_FLAGS, MPG123_AUTO_RESAMPLE, 0);
    mpg123_param(mpeg->handle, MPG123_ADD_FLAGS,
                 MPG123_QUIET | MPG123_FORCE_FLOAT | MPG123_GAPLESS | MPG123_NO_FRANKENSTEIN, 0);
    mpg123_param(mpeg->handle, MPG123_RESYNC_LIMIT, -1, 0);
    mpg123_replace_reader_handle(mpeg->handle, read_bytes, seek_bytes, NULL);
    if (rewind_stream(mpeg)) {
        measure(mpeg);
        if (rewind_stream(mpeg))
            return &mpeg->decoder;
    }
    tx_error_set(complaint, "no MPEG frames were found");
    close_mpeg(&mpeg->decoder);
    return NULL;
}

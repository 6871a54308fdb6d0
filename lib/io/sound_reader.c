#include "io/sound_reader.h"

#include "dsp/vector.h"
#include "os/file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

enum {
    CHUNK_SAMPLES = 16384,
    HASH_CHUNK_BYTES = 1 << 17,
};

/* Beyond these, a sample's square could overflow, or be so small that it slows the processor. */
static const float LARGEST_SAMPLE = 65536.0f;
static const float SMALLEST_SAMPLE = 1e-18f;

TX_INLINE float tamed(float sample)
{
    const float size = fabsf(sample);
    const float bounded = copysignf(TX_MIN(size, LARGEST_SAMPLE), sample);
    return (size >= SMALLEST_SAMPLE) & (size < INFINITY) ? bounded : 0;
}

TX_INLINE void take_every(const float *interleaved, ptrdiff_t step, ptrdiff_t frames, float *planar)
{
#pragma omp simd
    for (ptrdiff_t i = 0; i < frames; i++)
        planar[i] = tamed(interleaved[i * step]);
}

/* Mono and stereo are spelled out so that they vectorise. */
TX_KERNEL(take_channel, (const float *interleaved, int channels, ptrdiff_t frames, float *planar),
          (interleaved, channels, frames, planar))
{
    if (channels == 1)
        take_every(interleaved, 1, frames, planar);
    else if (channels == 2)
        take_every(interleaved, 2, frames, planar);
    else
        take_every(interleaved, channels, frames, planar);
}

typedef struct {
    const TxDecoding *decoding;
    int file_count;
    TxStreamChain *chains[TX_MAX_SPLIT_FILES];
    float interleaved[CHUNK_SAMPLES];
    float planar[CHUNK_SAMPLES];
} Reader;

static TxStatus holds_nothing(const char *path, TxError *error)
{
    return tx_fail(error, TX_INVALID, "%s: the file has a header but no audio", path);
}

TxStatus tx_sound_shape(const char *path, TxSoundShape *shape, bool *is_foreign, TxError *error)
{
    bool unasked = false;
    const TxStatus status =
        tx_stream_chain_shape(path, shape, is_foreign ? is_foreign : &unasked, error);
    return status == TX_OK && shape->frames == 0 ? holds_nothing(path, error) : status;
}

static void correct(const TxCorrection *correction, int channel, float *samples, TxFrames frames)
{
    const float offset = correction->offsets[channel];
    const float gain = correction->gain;
#pragma omp simd
    for (TxFrames i = 0; i < frames; i++)
        samples[i] = (samples[i] - offset) * gain;
}

/* Fills `room` frames of each channel, and counts those of the longest file. */
static TxStatus read_chunk(Reader *reader, TxFrames room, TxFrames *frames, TxError *error)
{
    const TxDecoding *decoding = reader->decoding;
    const int each = decoding->shape.channels / reader->file_count;
    const TxVectorPath vector_path = tx_vector_path();
    *frames = 0;
    for (int file = 0; file < reader->file_count; file++) {
        const TxFrames got = tx_stream_chain_read(reader->chains[file], reader->interleaved, room);
        if (got < 0)
            return tx_fail_errno(error, decoding->paths[file]);
        for (int channel = file * each; channel < (file + 1) * each; channel++) {
            float *planar = reader->planar + channel * room;
            take_channel[vector_path](reader->interleaved + channel % each, each, got, planar);
            if (decoding->correction)
                correct(decoding->correction, channel, planar, got);
            memset(planar + got, 0, (size_t)(room - got) * sizeof *planar);
        }
        *frames = TX_MAX(*frames, got);
    }
    return TX_OK;
}

/* A file that breaks off gives what it holds, unless it is the disk that failed. */
static TxStatus decode_into(Reader *reader, TxSoundSink *sink, void *context, TxError *error)
{
    const TxSoundShape shape = reader->decoding->shape;
    const TxFrames room = CHUNK_SAMPLES / shape.channels;
    const float *channels[TX_MAX_CHANNELS];
    for (int channel = 0; channel < shape.channels; channel++)
        channels[channel] = reader->planar + channel * room;
    TxFrames done = 0;
    for (TxFrames got = room; got == room; done += got) {
        const TxStatus status = read_chunk(reader, room, &got, error);
        if (status != TX_OK)
            return status;
        got = TX_MIN(got, shape.frames - done);
        if (got > 0 && !sink(context, channels, (size_t)got))
            return tx_cancelled(error);
    }
    return done > 0 ? TX_OK : holds_nothing(reader->decoding->paths[0], error);
}

TxStatus tx_sound_decode(const TxDecoding *decoding, TxSoundSink *sink, void *context,
                         TxError *error)
{
    Reader *reader = calloc(1, sizeof *reader);
    if (!reader)
        return tx_no_memory(error);
    reader->decoding = decoding;
    const int each = decoding->paths[1] ? 1 : decoding->shape.channels;
    TxStatus status = TX_OK;
    do {
        status =
            tx_stream_chain_open(decoding->paths[reader->file_count], each, decoding->shape.rate_hz,
                                 &reader->chains[reader->file_count], error);
    } while (decoding->paths[++reader->file_count] && status == TX_OK);
    if (status == TX_OK)
        status = decode_into(reader, sink, context, error);
    for (int file = 0; file < reader->file_count; file++) {
        if (status == TX_OK && *tx_stream_chain_remark(reader->chains[file]))
            tx_error_set(decoding->remark, "%s", tx_stream_chain_remark(reader->chains[file]));
        tx_stream_chain_close(reader->chains[file]);
    }
    free(reader);
    return status;
}

TxStatus tx_sound_hash(const char *path, const TxTask *task, uint64_t *hash, TxError *error)
{
    int descriptor = -1;
    TxStatus status = tx_file_open(path, &descriptor, error);
    if (status != TX_OK)
        return status;
    char *bytes = malloc(HASH_CHUNK_BYTES);
    XXH3_state_t *state = XXH3_createState();
    if (!bytes || !state || XXH3_64bits_reset(state) != XXH_OK)
        status = tx_no_memory(error);
    for (ssize_t got = 1; status == TX_OK && got > 0;) {
        got = TEMP_FAILURE_RETRY(read(descriptor, bytes, HASH_CHUNK_BYTES));
        if (got < 0)
            status = tx_fail_errno(error, path);
        else if (tx_task_cancelled(task))
            status = tx_cancelled(error);
        else
            XXH3_64bits_update(state, bytes, (size_t)got);
    }
    if (status == TX_OK)
        *hash = XXH3_64bits_digest(state);
    XXH3_freeState(state);
    free(bytes);
    close(descriptor);
    return status;
}

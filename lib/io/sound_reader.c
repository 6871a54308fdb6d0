#include "io/sound_reader.h"

#include "dsp/vector.h"
#include "io/file_type.h"
#include "io/riff.h"
#include "io/sndfile_open.h"
#include "os/file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

enum {
    CHUNK_SAMPLES = 16384,
    /* Opus at its leanest. A header that promises more is checked by counting. */
    MOST_SAMPLES_A_BYTE = 64,
    HASH_CHUNK_BYTES = 1 << 17,
};

/* Beyond these, a sample's square could overflow, or be so small that it slows the processor. */
static const float LARGEST_SAMPLE = 65536.0f;
static const float SMALLEST_SAMPLE = 1e-18f;

typedef struct {
    int descriptor;
    SNDFILE *file;
    SF_INFO info;
    bool low_aligned; /* 24-bit samples in the low bytes of 32, as ALSA's recorder writes them */
} Decoder;

static void close_decoder(Decoder *decoder)
{
    if (decoder->file)
        sf_close(decoder->file);
    if (decoder->descriptor >= 0)
        close(decoder->descriptor);
}

/* Whether the header puts 24-bit samples in 4 bytes each. libsndfile guesses wrong at those. */
static bool find_padded_samples(const Decoder *decoder, TxChunk *data)
{
    enum { TAG = 0, BLOCK_BYTES = 12, BITS = 14, VALID_BITS = 18, EXTENSIBLE = 0xFFFE };
    const int encoding = decoder->info.format & SF_FORMAT_SUBMASK;
    TxRiff riff;
    TxChunk format;
    if ((encoding != SF_FORMAT_PCM_24 && encoding != SF_FORMAT_PCM_32) ||
        !tx_riff_begin(decoder->descriptor, &riff) || !tx_riff_find(&riff, "fmt ", &format))
        return false;
    const bool extensible = tx_riff_number(&riff, format, TAG, 2) == EXTENSIBLE;
    return tx_riff_number(&riff, format, extensible ? VALID_BITS : BITS, 2) == 24 &&
           tx_riff_number(&riff, format, BLOCK_BYTES, 2) == 4 * (uint64_t)decoder->info.channels &&
           tx_riff_find(&riff, "data", data);
}

/* The standard leaves the low byte empty. Writers that break it leave the high one empty, or
 * fill it with the sign. */
static bool is_low_aligned(Decoder *decoder)
{
    int words[TX_MAX_CHANNELS * 16];
    const sf_count_t frames = (sf_count_t)TX_COUNT(words) / decoder->info.channels;
    bool low = false;
    bool high = false;
    for (sf_count_t got = 1, left = decoder->info.frames; got > 0 && !low && !high; left -= got) {
        got = sf_readf_int(decoder->file, words, TX_MIN(frames, left));
        for (sf_count_t i = 0; i < got * decoder->info.channels; i++) {
            const uint32_t word = (uint32_t)words[i];
            low |= (word & 0xFF) != 0;
            high |= word >> 24 != 0 && word >> 23 != 0x1FF;
        }
    }
    sf_seek(decoder->file, 0, SEEK_SET);
    return low && !high;
}

static void reopen_as_words(Decoder *decoder, const char *path, TxChunk data, TxError *complaint)
{
    sf_close(decoder->file);
    decoder->info.format = SF_FORMAT_RAW | SF_FORMAT_PCM_32 | SF_ENDIAN_LITTLE;
    decoder->file = tx_sndfile_read(path, &decoder->info, complaint);
    if (!decoder->file)
        return;
    sf_count_t start = data.start;
    sf_command(decoder->file, SFC_SET_RAW_START_OFFSET, &start, sizeof start);
    sf_seek(decoder->file, 0, SEEK_SET);
    decoder->info.frames = data.size / 4 / decoder->info.channels;
    decoder->low_aligned = is_low_aligned(decoder);
}

/* Close it even if this fails. */
static TxStatus open_decoder(Decoder *decoder, const char *path, TxError *error)
{
    *decoder = (Decoder){0};
    const TxStatus status = tx_file_open(path, &decoder->descriptor, error);
    if (status != TX_OK)
        return status;
    TxError complaint;
    TxChunk data;
    decoder->file = tx_sndfile_read(path, &decoder->info, &complaint);
    if (!decoder->file)
        return tx_explain_unreadable(path, decoder->descriptor, complaint.text, error);
    const SF_INFO *info = &decoder->info;
    if (info->channels > TX_MAX_CHANNELS)
        return tx_fail(error, TX_INVALID, "%s: it has %d channels, and the limit is %d", path,
                       info->channels, TX_MAX_CHANNELS);
    if (info->samplerate < TX_MIN_SOUND_RATE_HZ || info->samplerate > TX_MAX_SOUND_RATE_HZ)
        return tx_fail(error, TX_INVALID, "%s: its rate is %d Hz, and must be from %d to %d", path,
                       info->samplerate, TX_MIN_SOUND_RATE_HZ, TX_MAX_SOUND_RATE_HZ);
    if (find_padded_samples(decoder, &data))
        reopen_as_words(decoder, path, data, &complaint);
    return decoder->file ? TX_OK
                         : tx_explain_unreadable(path, decoder->descriptor, complaint.text, error);
}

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
    int words[CHUNK_SAMPLES];
    float interleaved[CHUNK_SAMPLES];
    float planar[CHUNK_SAMPLES];
} Chunk;

static sf_count_t read_chunk(const Decoder *decoder, sf_count_t frames, Chunk *chunk)
{
    if (!decoder->low_aligned)
        return sf_readf_float(decoder->file, chunk->interleaved, frames);
    const sf_count_t got = sf_readf_int(decoder->file, chunk->words, frames);
    for (sf_count_t i = 0; i < got * decoder->info.channels; i++)
        chunk->interleaved[i] = (float)(int32_t)((uint32_t)chunk->words[i] << 8) * 0x1p-31f;
    return got;
}

static TxStatus holds_nothing(const char *path, TxError *error)
{
    return tx_fail(error, TX_INVALID, "%s: the file has a header but no audio", path);
}

/* A file that breaks off gives what it holds, unless it is the disk that failed. */
static TxStatus decode_into(const Decoder *decoder, const char *path, TxSoundSink *sink,
                            void *context, TxError *error)
{
    Chunk *chunk = malloc(sizeof *chunk);
    if (!chunk)
        return tx_no_memory(error);
    const TxVectorPath vector_path = tx_vector_path();
    const int count = decoder->info.channels;
    sf_count_t done = 0;
    bool wanted = true;
    while (wanted && done < decoder->info.frames) {
        const sf_count_t left = decoder->info.frames - done;
        const sf_count_t got = read_chunk(decoder, TX_MIN(CHUNK_SAMPLES / count, left), chunk);
        if (got <= 0)
            break;
        const float *channels[TX_MAX_CHANNELS];
        for (int channel = 0; channel < count; channel++) {
            float *planar = chunk->planar + channel * got;
            take_channel[vector_path](chunk->interleaved + channel, count, got, planar);
            channels[channel] = planar;
        }
        wanted = sink(context, channels, (size_t)got);
        done += got;
    }
    free(chunk);
    if (!wanted)
        return tx_cancelled(error);
    if (sf_error(decoder->file) == SF_ERR_SYSTEM)
        return tx_fail(error, TX_IO, "%s: %s", path, sf_strerror(decoder->file));
    return done > 0 ? TX_OK : holds_nothing(path, error);
}

static bool count_frames(void *total, const float *const *channels, size_t frames)
{
    (void)channels;
    *(TxFrames *)total += (TxFrames)frames;
    return true;
}

static bool is_length_plausible(const Decoder *decoder)
{
    struct stat facts;
    return fstat(decoder->descriptor, &facts) == 0 && decoder->info.frames > 0 &&
           decoder->info.frames / MOST_SAMPLES_A_BYTE <= facts.st_size / decoder->info.channels;
}

TxStatus tx_sound_shape(const char *path, TxSoundShape *shape, TxError *error)
{
    Decoder decoder;
    TxStatus status = open_decoder(&decoder, path, error);
    *shape = (TxSoundShape){decoder.info.channels, decoder.info.samplerate, decoder.info.frames};
    if (status == TX_OK && !is_length_plausible(&decoder)) {
        shape->frames = 0;
        status = decode_into(&decoder, path, count_frames, &shape->frames, error);
    }
    close_decoder(&decoder);
    return status;
}

TxStatus tx_sound_decode(const char *path, TxSoundShape shape, TxSoundSink *sink, void *context,
                         TxError *error)
{
    Decoder decoder;
    TxStatus status = open_decoder(&decoder, path, error);
    if (status == TX_OK &&
        (decoder.info.channels != shape.channels || decoder.info.samplerate != shape.rate_hz))
        status = tx_fail(error, TX_IO, "%s: the file changed while it was being read", path);
    decoder.info.frames = TX_MIN(decoder.info.frames, shape.frames);
    if (status == TX_OK)
        status = decode_into(&decoder, path, sink, context, error);
    close_decoder(&decoder);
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

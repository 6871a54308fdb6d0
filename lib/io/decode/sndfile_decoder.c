/* All that libsndfile reads. It believes a header, so it is shown one that tells the truth. */
#include "io/byte_range.h"
#include "io/decode/decoder.h"
#include "io/sndfile_open.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
    /* Less than this after the samples is a writer's slip, and no lost sound. */
    LEAST_UNCLAIMED_BYTES = 4096,
    /* The streams of one Ogg file all begin within this. */
    OGG_OPENING_BYTES = 512,
    FORMAT_TAG_AT = 0,
    BLOCK_BYTES_AT = 12,
    BITS_AT = 14,
    VALID_BITS_AT = 18,
    MPEG_TAG = 0x50,
    MP3_TAG = 0x55,
    EXTENSIBLE_TAG = 0xFFFE,
};

typedef struct {
    TxDecoder decoder;
    TxByteRange range;
    SNDFILE *file;
    SF_INFO info;

} Sndfile;

static void open_range(Sndfile *self, TxError *complaint)
{
    self->range.position = 0;
    self->file = tx_sndfile_range(&self->range, SFM_READ, &self->info, complaint);
}

static TxFrames read_frames(TxDecoder *decoder, float *samples, TxFrames frames)
{
    const Sndfile *self = (Sndfile *)decoder;
    const sf_count_t got = decoder->low_aligned ? sf_readf_int(self->file, (int *)samples, frames)
                                                : sf_readf_float(self->file, samples, frames);
    for (sf_count_t i = 0; decoder->low_aligned && i < got * decoder->channels; i++) {
        uint32_t word = 0;
        memcpy(&word, samples + i, sizeof word);
        samples[i] = (float)(int32_t)(word << 8) * 0x1p-31f;
    }
    errno = sf_error(self->file) == SF_ERR_SYSTEM ? EIO : self->range.failure;
    return errno ? -1 : TX_MAX(got, 0);
}

static void close_sndfile(TxDecoder *decoder)
{
    if (((Sndfile *)decoder)->file)
        sf_close(((Sndfile *)decoder)->file);
    free(decoder);
}

static bool holds(TxByteRange range, int64_t at, const char *text)
{
    char bytes[8];
    const int64_t size = (int64_t)strlen(text);
    range.position = at - range.start;
    return tx_byte_range_read(&range, bytes, size) == size &&
           memcmp(bytes, text, (size_t)size) == 0;
}

static bool is_chunk_at(TxChunks chunks, int64_t at)
{
    TxChunk chunk;
    chunks.next = at;
    if (!tx_chunks_next(&chunks, &chunk) || chunk.size != chunk.claimed)
        return false;
    for (int i = 0; i < 4; i++)
        if (!isalnum((unsigned char)chunk.id[i]) && chunk.id[i] != ' ' && chunk.id[i] != '_')
            return false;
    return true;
}

static bool is_blank(TxByteRange range, int64_t from)
{
    static const char zeros[LEAST_UNCLAIMED_BYTES];
    char bytes[LEAST_UNCLAIMED_BYTES];
    range.position = from - range.start;
    for (int64_t got = 0; (got = tx_byte_range_read(&range, bytes, sizeof bytes)) > 0;)
        if (memcmp(bytes, zeros, (size_t)got) != 0)
            return false;
    return true;
}

/* A recorder that lost its power leaves the size that it last wrote, which may be 0; one that goes
 * past 4 GB may let the size wrap. Then what follows the samples is no chunk, tag or padding. */
static bool goes_on(const Sndfile *self, TxChunks after, TxChunk data)
{
    const int64_t end = data.start + data.size;
    const bool is_empty = data.size <= 8;
    TxChunks joined;
    return after.end - end >= (is_empty ? 1 : LEAST_UNCLAIMED_BYTES) && !is_chunk_at(after, end) &&
           !is_chunk_at(after, after.next) &&
           !tx_chunks_begin(after.descriptor, after.next, &joined) &&
           !holds(self->range, after.next, "ID3") && !holds(self->range, after.next, "APETAGEX") &&
           (is_empty || !is_blank(self->range, end));
}

/* Finds the samples and their true size, and where another file has been joined on. */
static bool survey_chunks(Sndfile *self, TxChunks chunks, TxChunk *data)
{
    do {
        if (!tx_chunks_next(&chunks, data))
            return false;
    } while (strcmp(data->id, chunks.style == TX_CHUNKS_AIFF ? "SSND" : "data") != 0);
    if (goes_on(self, chunks, *data)) {
        self->decoder.fault = "its header gives too short a length, as after a power cut; it was "
                              "read to the end";
        data->size = chunks.end - data->start;
        chunks.next = chunks.end;
    } else if (data->size < data->claimed && data->claimed != INT64_MAX) {
        self->decoder.fault = "it ends before its header says, as after an unfinished copy";
    }
    if (data->size != data->claimed) {
        self->range.patched = data->size_field;
        tx_chunk_spell_size(&chunks, *data, data->size, self->range.patch);
    }
    TxChunks joined;
    for (TxChunk chunk; self->range.end == chunks.end;) {
        if (tx_chunks_begin(chunks.descriptor, chunks.next, &joined))
            self->range.end = chunks.next;
        else if (!tx_chunks_next(&chunks, &chunk))
            break;
    }
    return true;
}

/* Ogg and FLAC have nothing that says where they end, but each begins unmistakably. */
static void find_joined_stream(TxByteRange *range)
{
    static const char ogg[14] = "OggS\0\2";
    static const char flac[8] = "fLaC\0\0\0\x22";
    if (holds(*range, range->start, "OggS"))
        range->end =
            tx_byte_range_search(*range, range->start + OGG_OPENING_BYTES, ogg, sizeof ogg);
    else if (holds(*range, range->start, "fLaC"))
        range->end = tx_byte_range_search(*range, range->start + 1, flac, sizeof flac);
}

/* The standard leaves the low byte empty. Writers that break it leave the high one empty, or
 * fill it with the sign. */
static bool is_low_aligned(Sndfile *self)
{
    int words[TX_MAX_CHANNELS * 16];
    const sf_count_t frames = (sf_count_t)TX_COUNT(words) / self->info.channels;
    bool low = false;
    bool high = false;
    for (sf_count_t got = 1, left = self->info.frames; got > 0 && !low && !high; left -= got) {
        got = sf_readf_int(self->file, words, TX_MIN(frames, left));
        for (sf_count_t i = 0; i < got * self->info.channels; i++) {
            const uint32_t word = (uint32_t)words[i];
            low |= (word & 0xFF) != 0;
            high |= word >> 24 != 0 && word >> 23 != 0x1FF;
        }
    }
    sf_seek(self->file, 0, SEEK_SET);
    return low && !high;
}

/* libsndfile guesses wrong at 24-bit samples in 4 bytes each, and reads no plain WAV beyond 4 GB.
 */
static void reopen_raw_if_misread(Sndfile *self, TxChunks chunks, TxChunk format, TxChunk data,
                                  TxError *complaint)
{
    const int encoding = self->info.format & SF_FORMAT_SUBMASK;
    const bool extensible = tx_chunk_number(&chunks, format, FORMAT_TAG_AT, 2) == EXTENSIBLE_TAG;
    const bool is_padded =
        (encoding == SF_FORMAT_PCM_24 || encoding == SF_FORMAT_PCM_32) &&
        tx_chunk_number(&chunks, format, extensible ? VALID_BITS_AT : BITS_AT, 2) == 24 &&
        tx_chunk_number(&chunks, format, BLOCK_BYTES_AT, 2) == 4 * (uint64_t)self->info.channels;
    if (!is_padded && (data.size <= UINT32_MAX || data.size_field.bytes > 4))
        return;
    sf_close(self->file);
    self->info.format =
        SF_FORMAT_RAW | (is_padded ? SF_FORMAT_PCM_32 : encoding) | SF_ENDIAN_LITTLE;
    self->range.start = data.start;
    self->range.end = data.start + data.size;
    open_range(self, complaint);
    self->decoder.low_aligned = self->file && is_padded && is_low_aligned(self);
}

static void open_stream(Sndfile *self, const char *path, int64_t file_size, TxError *complaint)
{
    TxByteRange *range = &self->range;
    self->decoder.end = range->end;
    /* By its path libsndfile also knows the few formats that have no header. */
    if (range->start == 0 && range->end == file_size && !range->patched.bytes)
        self->file = tx_sndfile_read(path, &self->info, complaint);
    else
        open_range(self, complaint);
    if (self->file && self->info.channels <= TX_MAX_CHANNELS)
        self->decoder.map =
            tx_channel_map_read(self->file, &self->info, range->descriptor, range->start);
}

static void describe(Sndfile *self)
{
    TxDecoder *decoder = &self->decoder;
    const int container = self->info.format & SF_FORMAT_TYPEMASK;
    decoder->channels = self->info.channels;
    decoder->rate_hz = self->info.samplerate;
    decoder->most_frames = self->info.frames;
    if (self->info.frames != SF_COUNT_MAX)
        decoder->promised_frames = self->info.frames;
    else if (container == SF_FORMAT_OGG)
        decoder->fault = "it breaks off, as after an unfinished copy";
}

TxDecoder *tx_sndfile_decoder(const char *path, int descriptor, int64_t start, TxError *complaint)
{
    struct stat facts;
    Sndfile *self = fstat(descriptor, &facts) == 0 ? malloc(sizeof *self) : NULL;
    if (!self) {
        tx_fail_errno(complaint, "reading");
        return NULL;
    }
    *self = (Sndfile){{.read = read_frames, .close = close_sndfile},
                      .range = {.descriptor = descriptor, .start = start, .end = facts.st_size}};
    TxChunks chunks;
    TxChunk data;
    TxChunk format;
    const bool is_wav = tx_chunks_begin(descriptor, start, &chunks) &&
                        survey_chunks(self, chunks, &data) && chunks.style == TX_CHUNKS_WAV &&
                        tx_chunks_find(chunks, "fmt ", &format);
    const uint64_t tag = is_wav ? tx_chunk_number(&chunks, format, FORMAT_TAG_AT, 2) : 0;
    if (tag == MP3_TAG || tag == MPEG_TAG) {
        free(self);
        return tx_mpeg_decoder(descriptor, data.start, data.start + data.size, complaint);
    }
    find_joined_stream(&self->range);
    open_stream(self, path, facts.st_size, complaint);
    if (self->file && is_wav && self->info.channels <= TX_MAX_CHANNELS)
        reopen_raw_if_misread(self, chunks, format, data, complaint);
    if (!self->file) {
        free(self);
        return NULL;
    }
    describe(self);
    return &self->decoder;
}

#include "clients/texture/edit/patch_file.h"

#include "clients/texture/command.h"
#include "io/decode/decoder.h"
#include "io/sndfile_open.h"
#include "io/sound_writer.h"
#include "os/file.h"
#include "os/path.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { BLOCK_FRAMES = 256, FLAC_HEADER = 4, FLAC_START = 42, FLAC_LAST = 0x80, FLAC_SEEKS = 3 };

typedef enum { DECODED, IN_PLACE, AS_FLAC } Method;

typedef struct {
    TxByteRange bytes;
    SNDFILE *file;
    SF_INFO info;
    TxChannelMap map;
    Method method;
} Source;

/* A pass through the source, which fills `frames` or else is written with them in it. */
typedef struct {
    const TxBuffer *frames;
    TxFrames at; /* of the first of them, counted from what comes next */
    TxWriter *writer;
    TxStatus status;
    TxError *error;
} Pass;

static Method method_for(int format)
{
    const int type = format & SF_FORMAT_TYPEMASK;
    const int coding = format & SF_FORMAT_SUBMASK;
    const bool plain_file = type == SF_FORMAT_WAV || type == SF_FORMAT_WAVEX ||
                            type == SF_FORMAT_RF64 || type == SF_FORMAT_W64 ||
                            type == SF_FORMAT_AIFF || type == SF_FORMAT_CAF || type == SF_FORMAT_AU;
    const bool plain_samples =
        coding <= SF_FORMAT_DOUBLE || coding == SF_FORMAT_ULAW || coding == SF_FORMAT_ALAW;
    return type == SF_FORMAT_FLAC ? AS_FLAC : plain_file && plain_samples ? IN_PLACE : DECODED;
}

static void open_source(const Patching *patching, Source *source)
{
    const char *path = patching->source.paths[0];
    TxByteRange *bytes = &source->bytes;
    char start[FLAC_HEADER] = "";
    *source = (Source){.bytes.descriptor = -1};
    if (strcasecmp(tx_path_extension(path), tx_path_extension(patching->output)) != 0 ||
        tx_file_open(path, &bytes->descriptor, NULL) != TX_OK ||
        pread(bytes->descriptor, start, sizeof start, 0) <= 0)
        return;
    bytes->end = lseek(bytes->descriptor, 0, SEEK_END);
    source->file = tx_sndfile_range(bytes, SFM_READ, &source->info, NULL);
    if (!source->file || source->info.frames != patching->source.shape.frames)
        return;
    TxDecoder *decoder = tx_sndfile_decoder(path, bytes->descriptor, 0, NULL);
    if (!decoder)
        return;
    source->map = decoder->map;
    source->method = decoder->low_aligned ? DECODED : method_for(source->info.format);
    decoder->close(decoder);
    if (source->method == AS_FLAC && memcmp(start, "fLaC", sizeof start) != 0)
        source->method = DECODED;
}

static void close_source(const Source *source)
{
    if (source->file)
        sf_close(source->file);
    if (source->bytes.descriptor >= 0)
        close(source->bytes.descriptor);
}

TxStatus check_patching(const Patching *patching, TxError *error)
{
    Source source;
    open_source(patching, &source);
    close_source(&source);
    if (source.method != DECODED)
        return TX_OK;
    if (tx_writer_check(patching->output, 1, 48000, NULL) != TX_OK ||
        tx_writer_is_lossy(patching->output))
        return tx_fail(error, TX_INVALID,
                       "%s could not hold the other samples as they are; write a .wav or a .flac",
                       patching->output);
    return tx_writer_check(patching->output, patching->source.shape.channels,
                           patching->source.shape.rate_hz, error);
}

static bool pass_on(void *context, const float *const *channels, size_t count)
{
    Pass *pass = context;
    const TxBuffer *frames = pass->frames;
    for (TxFrames from = 0, to = 0; from < (TxFrames)count && pass->status == TX_OK; from = to) {
        const bool inside = from >= pass->at && from < pass->at + frames->frames;
        const TxFrames edge = inside ? pass->at + frames->frames : pass->at;
        to = edge > from ? TX_MIN(edge, (TxFrames)count) : (TxFrames)count;
        const float *part[TX_MAX_CHANNELS];
        for (int c = 0; c < frames->channels; c++) {
            float *own = inside ? tx_buffer_channel(frames, c) + from - pass->at : NULL;
            if (own && !pass->writer)
                memcpy(own, channels[c] + from, (size_t)(to - from) * sizeof *own);
            part[c] = own ? own : channels[c] + from;
        }
        if (pass->writer)
            pass->status = tx_writer_write(pass->writer, part, (size_t)(to - from), pass->error);
    }
    pass->at -= (TxFrames)count;
    return pass->status == TX_OK && !interrupted();
}

static TxStatus make_pass(const Patching *patching, Pass pass)
{
    const TxDecoding decoding = {.shape = patching->source.shape};
    TxError cause = {"interrupted; nothing was written"};
    const TxStatus status =
        tx_recording_decode(&patching->source, decoding, pass_on, &pass, &cause);
    return pass.status != TX_OK || status == TX_OK ? pass.status
                                                   : tx_fail(pass.error, status, "%s", cause.text);
}

TxStatus read_unpatched(const Patching *patching, TxFrames at, TxBuffer *frames, TxError *error)
{
    return make_pass(patching, (Pass){frames, at, .error = error});
}

static TxStatus write_decoded(const Patching *patching, Pass pass)
{
    const TxSoundShape *shape = &patching->source.shape;
    TxStatus status =
        tx_writer_open(patching->output, shape->channels, shape->rate_hz, &pass.writer, pass.error);
    const char *caveat = status == TX_OK && shape->channels > 2
                             ? tx_writer_set_layout(pass.writer, shape->layout)
                             : NULL;
    if (caveat)
        say("%s: %s", patching->output, caveat);
    if (status == TX_OK)
        status = make_pass(patching, pass);
    if (status == TX_OK)
        status = tx_writer_finish(pass.writer, pass.error);
    if (status == TX_OK)
        say("%s is not in the source's format, and has none of its metadata", patching->output);
    tx_writer_free(pass.writer);
    return status;
}

/* Writes those frames of the source, patched, in `format`. Doubles hold every sample exactly. */
static bool encode(const Source *source, TxSpan span, const Pass *patch, int format,
                   TxByteRange *bytes)
{
    const int channels = source->info.channels;
    SF_INFO info = {.samplerate = source->info.samplerate, .channels = channels, .format = format};
    SNDFILE *file = tx_sndfile_range(bytes, SFM_WRITE, &info, NULL);
    if (!file)
        return false;
    sf_command(file, SFC_SET_CLIPPING, NULL, SF_TRUE);
    bool good = sf_seek(source->file, span.start, SEEK_SET) == span.start;
    for (TxFrames first = span.start; good && first < span.end; first += BLOCK_FRAMES) {
        double block[BLOCK_FRAMES * TX_MAX_CHANNELS];
        const TxFrames count = TX_MIN(span.end - first, BLOCK_FRAMES);
        good = sf_readf_double(source->file, block, count) == count && !interrupted();
        const TxFrames end = TX_MIN(first + count, patch->at + patch->frames->frames);
        for (TxFrames i = TX_MAX(first, patch->at); i < end; i++)
            for (int c = 0; c < channels; c++)
                block[(i - first) * channels + source->map.places[c]] =
                    tx_buffer_channel(patch->frames, c)[i - patch->at];
        good = good && sf_writef_double(file, block, count) == count;
    }
    return sf_close(file) == 0 && good && !bytes->failure;
}

/* Up to `end`, or the end of the file. */
static TxStatus copy_bytes(int from, int64_t start, int64_t end, TxAtomicFile *to, TxError *error)
{
    char bytes[1 << 16];
    for (ssize_t count = 1; count > 0 && start < end; start += count) {
        count = pread(from, bytes, (size_t)TX_MIN(end - start, (int64_t)sizeof bytes), start);
        if (count < 0)
            return tx_fail_errno(error, "copying the sound");
        if (tx_atomic_file_write(to, bytes, (size_t)count, error) != TX_OK)
            return TX_IO;
    }
    return TX_OK;
}

/* The bytes of the patch take the place of as many in the source. */
static TxStatus assemble_in_place(const Source *source, TxFrames at, TxByteRange encoded,
                                  TxAtomicFile *output, TxError *error)
{
    sf_seek(source->file, at, SEEK_SET);
    const int64_t start = source->bytes.position;
    const int64_t end = start + encoded.end;
    TxStatus status = copy_bytes(source->bytes.descriptor, 0, start, output, error);
    if (status == TX_OK)
        status = copy_bytes(encoded.descriptor, 0, INT64_MAX, output, error);
    return status == TX_OK ? copy_bytes(source->bytes.descriptor, end, INT64_MAX, output, error)
                           : status;
}

/* Steps over the block of metadata at `*at`, if there is one. */
static bool next_flac_block(int descriptor, uint8_t header[FLAC_HEADER], int64_t *at)
{
    if (header[0] & FLAC_LAST || pread(descriptor, header, FLAC_HEADER, *at) != FLAC_HEADER)
        return false;
    *at += FLAC_HEADER + (header[1] << 16 | header[2] << 8 | header[3]);
    return true;
}

/* The new stream's description and frames, around the source's other metadata. Its table of seek
 * points would be wrong, and empty padding stands last. */
static TxStatus assemble_flac(int source, int encoded, TxAtomicFile *output, TxError *error)
{
    TxStatus status = copy_bytes(encoded, 0, FLAC_START, output, error);
    uint8_t header[FLAC_HEADER] = {0};
    int64_t at = FLAC_HEADER;
    for (int64_t start = at; status == TX_OK && next_flac_block(source, header, &at); start = at) {
        const uint8_t kind = header[0] & ~FLAC_LAST;
        if (kind == 0 || kind == FLAC_SEEKS)
            continue;
        status = tx_atomic_file_write(output, &kind, 1, error);
        if (status == TX_OK)
            status = copy_bytes(source, start + 1, at, output, error);
    }
    if (status == TX_OK)
        status =
            tx_atomic_file_write(output, (uint8_t[FLAC_HEADER]){FLAC_LAST | 1}, FLAC_HEADER, error);
    header[0] = 0;
    for (at = FLAC_HEADER; next_flac_block(encoded, header, &at);)
        continue;
    return status == TX_OK ? copy_bytes(encoded, at, INT64_MAX, output, error) : status;
}

static int raw_format(const Source *source)
{
    const bool swapped = sf_command(source->file, SFC_RAW_DATA_NEEDS_ENDSWAP, NULL, 0);
    const bool little = (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) != swapped;
    return SF_FORMAT_RAW | (source->info.format & SF_FORMAT_SUBMASK) |
           (little ? SF_ENDIAN_LITTLE : SF_ENDIAN_BIG);
}

static TxStatus write_alike(const Source *source, const char *path, const Pass *patch)
{
    const bool flac = source->method == AS_FLAC;
    const TxSpan span = flac ? (TxSpan){0, source->info.frames}
                             : (TxSpan){patch->at, patch->at + patch->frames->frames};
    TxError *error = patch->error;
    TxAtomicFile output;
    TxStatus status = tx_atomic_file_open(&output, path, error);
    /* Without a name, on the output's disk. */
    TxByteRange encoded = {.descriptor = status == TX_OK ? dup(output.descriptor) : -1};
    tx_atomic_file_abandon(&output);
    if (status == TX_OK &&
        !encode(source, span, patch, flac ? source->info.format : raw_format(source), &encoded))
        status = tx_fail(error, TX_IO, "%s was not written: %s", path,
                         interrupted()     ? "interrupted"
                         : encoded.failure ? strerror(encoded.failure)
                                           : "the source is damaged");
    if (status == TX_OK)
        status = tx_atomic_file_open(&output, path, error);
    if (status == TX_OK)
        status = flac ? assemble_flac(source->bytes.descriptor, encoded.descriptor, &output, error)
                      : assemble_in_place(source, patch->at, encoded, &output, error);
    if (status == TX_OK)
        status = tx_atomic_file_commit(&output, false, error);
    tx_atomic_file_abandon(&output);
    if (encoded.descriptor >= 0)
        close(encoded.descriptor);
    return status;
}

TxStatus write_patched(const Patching *patching, TxFrames at, const TxBuffer *patch, TxError *error)
{
    Source source;
    open_source(patching, &source);
    const Pass pass = {patch, at, .error = error};
    const TxStatus status = source.method == DECODED
                                ? write_decoded(patching, pass)
                                : write_alike(&source, patching->output, &pass);
    close_source(&source);
    return status;
}

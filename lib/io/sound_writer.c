#include "io/sound_writer.h"

#include "io/channel_map.h"
#include "io/chunks.h"
#include "io/ogg_serial.h"
#include "io/sndfile_open.h"
#include "os/file.h"
#include "os/path.h"

#include <endian.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CHUNK_SAMPLES = 8192, AIFF_SAMPLE_BYTES = 3, FLAC_LENGTH_BITS = 36 };

/* AIFF counts its bytes in 32 bits, and has no larger sibling. */
#define AIFF_LIMIT_BYTES (INT64_C(0xFFFFFFFF) - 8 * CHUNK_SAMPLES)

typedef struct {
    const char *extension;
    const char *name;
    int code;
    int most_channels;
    const int *rates_hz; /* ends with 0; NULL allows all */
    const char *rates_in_words;
} Format;

static const int opus_rates_hz[] = {8000, 12000, 16000, 24000, 48000, 0};
static const int mp3_rates_hz[] = {8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 0};

static const Format formats[] = {
    {"wav", "WAV", SF_FORMAT_RF64 | SF_FORMAT_FLOAT, TX_MAX_CHANNELS, NULL, NULL},
    {"w64", "Wave64", SF_FORMAT_W64 | SF_FORMAT_FLOAT, TX_MAX_CHANNELS, NULL, NULL},
    {"caf", "CAF", SF_FORMAT_CAF | SF_FORMAT_FLOAT, TX_MAX_CHANNELS, NULL, NULL},
    {"aiff", "AIFF", SF_FORMAT_AIFF | SF_FORMAT_PCM_24, TX_MAX_CHANNELS, NULL, NULL},
    {"aif", "AIFF", SF_FORMAT_AIFF | SF_FORMAT_PCM_24, TX_MAX_CHANNELS, NULL, NULL},
    {"flac", "FLAC", SF_FORMAT_FLAC | SF_FORMAT_PCM_24, 8, NULL, NULL},
    {"ogg", "Ogg Vorbis", SF_FORMAT_OGG | SF_FORMAT_VORBIS, TX_MAX_CHANNELS, NULL, NULL},
    {"oga", "Ogg Vorbis", SF_FORMAT_OGG | SF_FORMAT_VORBIS, TX_MAX_CHANNELS, NULL, NULL},
    {"opus", "Opus", SF_FORMAT_OGG | SF_FORMAT_OPUS, TX_MAX_CHANNELS, opus_rates_hz,
     "8000, 12000, 16000, 24000 or 48000"},
    {"mp3", "MP3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III, 2, mp3_rates_hz,
     "8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100 or 48000"},
};

/* libvorbis has no settings beyond these, and libsndfile crashes rather than say so. */
enum { VORBIS_LOWEST_HZ = 8000, VORBIS_HIGHEST_HZ = 192000 };

struct TxWriter {
    TxAtomicFile temporary; /* holds only the path if the file is attached */
    TxByteRange bytes;
    SNDFILE *file;
    SF_INFO info;
    TxChannelMap map;
    bool has_layout; /* or else libsndfile guesses one from the number of channels */
    TxFrames frames_since_header;
    size_t filled; /* frames in `chunk`; encoders are fed alike however the stream is cut up */
    float chunk[CHUNK_SAMPLES];
};

static const Format *format_of(const char *path)
{
    for (size_t i = 0; i < TX_COUNT(formats); i++)
        if (strcasecmp(tx_path_extension(path), formats[i].extension) == 0)
            return &formats[i];
    return NULL;
}

TxStatus tx_writer_check(const char *path, int channels, int rate_hz, TxError *error)
{
    const Format *format = format_of(path);
    if (!format)
        return tx_fail(error, TX_INVALID,
                       "%s: the extension chooses the format, and must be .wav, .flac, .aiff, "
                       ".caf, .w64, .ogg, .opus or .mp3",
                       path);
    if (channels < 1 || channels > format->most_channels)
        return tx_fail(error, TX_INVALID, "%s: %s holds up to %d channels, not %d; use .wav", path,
                       format->name, format->most_channels, channels);
    const int *rate = format->rates_hz;
    while (rate && *rate && *rate != rate_hz)
        rate++;
    if (rate && !*rate)
        return tx_fail(error, TX_INVALID, "%s: %s needs a rate of %s Hz, not %d", path,
                       format->name, format->rates_in_words, rate_hz);
    if ((format->code & SF_FORMAT_SUBMASK) == SF_FORMAT_VORBIS &&
        (rate_hz < VORBIS_LOWEST_HZ || rate_hz > VORBIS_HIGHEST_HZ))
        return tx_fail(error, TX_INVALID, "%s: %s needs a rate from %d to %d Hz, not %d", path,
                       format->name, VORBIS_LOWEST_HZ, VORBIS_HIGHEST_HZ, rate_hz);
    if ((format->code & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC && rate_hz > UINT16_MAX &&
        (rate_hz % 10 != 0 || rate_hz / 10 > UINT16_MAX))
        return tx_fail(
            error, TX_INVALID,
            "%s: above 65535 Hz, FLAC needs a multiple of 10 up to 655350, not %d; use .wav", path,
            rate_hz);
    return TX_OK;
}

bool tx_writer_is_lossy(const char *path)
{
    const Format *format = format_of(path);
    const int coding = format ? format->code & SF_FORMAT_SUBMASK : 0;
    return coding == SF_FORMAT_VORBIS || coding == SF_FORMAT_OPUS ||
           coding == SF_FORMAT_MPEG_LAYER_III;
}

int tx_writer_rate_for(const char *path, int rate_hz)
{
    const Format *format = format_of(path);
    if (format && (format->code & SF_FORMAT_SUBMASK) == SF_FORMAT_VORBIS)
        return TX_CLAMP(rate_hz, VORBIS_LOWEST_HZ, VORBIS_HIGHEST_HZ);
    const int *rate = format ? format->rates_hz : NULL;
    while (rate && rate[1] && *rate < rate_hz)
        rate++;
    return rate ? *rate : rate_hz;
}

static int container_of(const TxWriter *writer)
{
    return writer->info.format & SF_FORMAT_TYPEMASK;
}

static TxStatus check_disk(const TxWriter *writer, TxError *error)
{
    errno = writer->bytes.failure;
    return writer->bytes.failure ? tx_fail_errno(error, writer->temporary.path) : TX_OK;
}

static TxStatus begin(TxWriter *writer, TxError *error)
{
    TxError cause;
    writer->file = tx_sndfile_range(&writer->bytes, SFM_WRITE, &writer->info, &cause);
    if (writer->bytes.failure)
        return check_disk(writer, error);
    if (!writer->file)
        return tx_fail(error, TX_INVALID, "%s: cannot write %d channels at %d Hz: %s",
                       writer->temporary.path, writer->info.channels, writer->info.samplerate,
                       cause.text);
    /* A PEAK chunk holds the time of day. RF64 has none unless it is asked to drop it. */
    if (container_of(writer) == SF_FORMAT_RF64)
        sf_command(writer->file, SFC_RF64_AUTO_DOWNGRADE, NULL, SF_TRUE);
    else
        sf_command(writer->file, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    sf_command(writer->file, SFC_SET_CLIPPING, NULL, SF_TRUE);
    return TX_OK;
}

/* A `descriptor` of -1 asks for an atomic file. */
static TxStatus make_writer(int descriptor, const char *path, int channels, int rate_hz,
                            TxWriter **writer, TxError *error)
{
    TxStatus status = tx_writer_check(path, channels, rate_hz, error);
    if (status != TX_OK)
        return status;
    TxWriter *made = calloc(1, sizeof *made);
    if (!made)
        return tx_no_memory(error);
    made->info =
        (SF_INFO){.samplerate = rate_hz, .channels = channels, .format = format_of(path)->code};
    made->map = tx_channel_map_usual(&made->info);
    made->temporary.descriptor = -1;
    snprintf(made->temporary.path, sizeof made->temporary.path, "%s", path);
    if (descriptor < 0)
        status = tx_atomic_file_open(&made->temporary, path, error);
    made->bytes.descriptor = descriptor < 0 ? made->temporary.descriptor : descriptor;
    if (status == TX_OK)
        status = begin(made, error);
    if (status == TX_OK)
        *writer = made;
    else
        tx_writer_free(made);
    return status;
}

TxStatus tx_writer_open(const char *path, int channels, int rate_hz, TxWriter **writer,
                        TxError *error)
{
    return make_writer(-1, path, channels, rate_hz, writer, error);
}

TxStatus tx_writer_attach(int descriptor, const char *path, int channels, int rate_hz,
                          TxWriter **writer, TxError *error)
{
    return make_writer(descriptor, path, channels, rate_hz, writer, error);
}

static TxStatus too_large_for_aiff(const TxWriter *writer, TxError *error)
{
    return tx_fail(error, TX_LIMIT, "%s: AIFF cannot hold more than 4 GB; use .wav",
                   writer->temporary.path);
}

TxStatus tx_writer_check_length(const TxWriter *writer, TxFrames frames, TxError *error)
{
    if (container_of(writer) == SF_FORMAT_AIFF &&
        frames * writer->info.channels * AIFF_SAMPLE_BYTES > AIFF_LIMIT_BYTES)
        return too_large_for_aiff(writer, error);
    if (container_of(writer) == SF_FORMAT_FLAC && frames >> FLAC_LENGTH_BITS)
        return tx_fail(error, TX_LIMIT,
                       "%s: FLAC cannot hold more than %.0f hours at this rate; use .wav",
                       writer->temporary.path,
                       floor(ldexp(1, FLAC_LENGTH_BITS) / writer->info.samplerate / 3600));
    return TX_OK;
}

const char *tx_writer_set_layout(TxWriter *writer, TxLayout layout)
{
    const TxLayout implied = writer->map.layout;
    tx_layout_mark(writer->file, writer->info.channels, layout);
    writer->map.layout = layout;
    writer->has_layout = true;
    if (container_of(writer) == SF_FORMAT_OGG && implied & ~layout & TX_LOW_FREQUENCY)
        return "this format takes the fourth channel for a subwoofer's, and may keep only its "
               "bass; use .wav or .flac";
    if (implied && layout && !tx_layout_is_ambisonic(layout) &&
        (implied ^ layout) & ~(TxLayout)TX_SURROUNDS)
        return "this format cannot say which loudspeakers these channels are for; use .wav";
    return NULL;
}

/* libsndfile cannot be asked for a mask of 0, which says that the channels are plain tracks. */
static void write_mask(TxWriter *writer)
{
    enum { MASK_AT = 20 };
    const uint32_t mask =
        htole32(tx_layout_is_ambisonic(writer->map.layout) ? 0 : writer->map.layout);
    TxChunks chunks;
    TxChunk format;
    if (writer->has_layout && container_of(writer) == SF_FORMAT_RF64 &&
        tx_chunks_begin(writer->bytes.descriptor, 0, &chunks) &&
        tx_chunks_find(chunks, "fmt ", &format)) {
        writer->bytes.position = format.start + MASK_AT;
        tx_byte_range_write(&writer->bytes, &mask, sizeof mask);
    }
}

/* The compressed formats are streams, which play without it. */
static void keep_header_true(TxWriter *writer, sf_count_t frames)
{
    const int container = container_of(writer);
    writer->frames_since_header += frames;
    if (writer->temporary.descriptor >= 0 ||
        writer->frames_since_header < writer->info.samplerate || container == SF_FORMAT_FLAC ||
        container == SF_FORMAT_OGG || container == SF_FORMAT_MPEG)
        return;
    sf_command(writer->file, SFC_UPDATE_HEADER_NOW, NULL, 0);
    writer->frames_since_header = 0;
}

static TxStatus flush(TxWriter *writer, TxError *error)
{
    const sf_count_t frames = (sf_count_t)writer->filled;
    writer->filled = 0;
    if (writer->bytes.failure)
        return check_disk(writer, error);
    if (container_of(writer) == SF_FORMAT_AIFF && writer->bytes.end > AIFF_LIMIT_BYTES)
        return too_large_for_aiff(writer, error);
    if (sf_writef_float(writer->file, writer->chunk, frames) != frames && !writer->bytes.failure)
        return tx_fail(error, TX_IO, "%s: %s", writer->temporary.path, sf_strerror(writer->file));
    keep_header_true(writer, frames);
    return check_disk(writer, error);
}

/* Each channel's samples lie `step` apart. */
static TxStatus gather(TxWriter *writer, const float *const *channels, size_t step, size_t frames,
                       TxError *error)
{
    const size_t count = (size_t)writer->info.channels;
    const size_t room = CHUNK_SAMPLES / count;
    TxStatus status = TX_OK;
    for (size_t done = 0; status == TX_OK && done < frames;) {
        const size_t taken = TX_MIN(frames - done, room - writer->filled);
        for (size_t channel = 0; channel < count; channel++) {
            const float *from = channels[channel] + done * step;
            float *to = writer->chunk + writer->filled * count + writer->map.places[channel];
            for (size_t i = 0; i < taken; i++)
                /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): each channel is given. */
                to[i * count] = isfinite(from[i * step]) ? from[i * step] : 0;
        }
        done += taken;
        writer->filled += taken;
        if (writer->filled == room)
            status = flush(writer, error);
    }
    return status;
}

TxStatus tx_writer_write(TxWriter *writer, const float *const *channels, size_t frames,
                         TxError *error)
{
    return gather(writer, channels, 1, frames, error);
}

TxStatus tx_writer_write_interleaved(TxWriter *writer, const float *samples, size_t frames,
                                     TxError *error)
{
    const float *channels[TX_MAX_CHANNELS] = {0};
    for (int channel = 0; channel < writer->info.channels; channel++)
        channels[channel] = samples + channel;
    return gather(writer, channels, (size_t)writer->info.channels, frames, error);
}

static TxStatus close_file(TxWriter *writer, TxError *error)
{
    const TxStatus status = flush(writer, error);
    sf_close(writer->file);
    writer->file = NULL;
    write_mask(writer);
    return status == TX_OK ? check_disk(writer, error) : status;
}

TxStatus tx_writer_finish(TxWriter *writer, TxError *error)
{
    const TxStatus status = close_file(writer, error);
    if (status != TX_OK || writer->temporary.descriptor < 0)
        return status;
    if (container_of(writer) == SF_FORMAT_OGG && !tx_ogg_settle_serial(writer->bytes.descriptor))
        return tx_fail_errno(error, writer->temporary.path);
    return tx_atomic_file_commit(&writer->temporary, false, error);
}

void tx_writer_free(TxWriter *writer)
{
    if (!writer)
        return;
    if (writer->file)
        close_file(writer, NULL);
    tx_atomic_file_abandon(&writer->temporary);
    free(writer);
}

TxStatus tx_sound_write(const char *path, const TxBuffer *sound, const char **caveat,
                        TxError *error)
{
    const float *channels[TX_MAX_CHANNELS] = {0};
    tx_buffer_channels(sound, 0, channels);
    TxWriter *writer = NULL;
    TxStatus status = tx_writer_open(path, sound->channels, sound->rate_hz, &writer, error);
    const char *lost =
        status == TX_OK && sound->channels > 2 ? tx_writer_set_layout(writer, sound->layout) : NULL;
    if (caveat)
        *caveat = lost;
    if (status == TX_OK)
        status = tx_writer_write(writer, channels, (size_t)sound->frames, error);
    if (status == TX_OK)
        status = tx_writer_finish(writer, error);
    tx_writer_free(writer);
    return status;
}

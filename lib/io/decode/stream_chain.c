#include "io/decode/stream_chain.h"

#include "dsp/resample.h"
#include "io/file_type.h"
#include "os/file.h"

#include <errno.h>
#include <soxr.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    CHUNK_SAMPLES = 4096,
    /* Opus at its leanest. A header that promises more is checked by counting. */
    MOST_SAMPLES_A_BYTE = 64,
    /* A picture in a closing tag can look like an MPEG frame or two, but not like eight. */
    LEAST_JOINED_MPEG_FRAMES = 8 * 1152,
};

/* Encoders and decoders differ by a block or so on where a sound ends. */
static const double MOST_MISSING_S = 0.1;

struct TxStreamChain {
    const char *path;
    int descriptor;
    int64_t size;
    bool is_mpeg;
    int channels;
    int rate_hz;
    TxDecoder *decoder; /* NULL after the last stream */
    TxFrames decoded;   /* of this stream */
    soxr_t resampler;   /* if its rate is another */
    int failure;
    TxError remark;
    float as_decoded[CHUNK_SAMPLES];
    float to_resample[CHUNK_SAMPLES];
};

static bool is_usable(const TxDecoder *decoder)
{
    return decoder->channels <= TX_MAX_CHANNELS && decoder->rate_hz >= TX_MIN_SOUND_RATE_HZ &&
           decoder->rate_hz <= TX_MAX_SOUND_RATE_HZ;
}

static TxDecoder *open_decoder(const TxStreamChain *chain, int64_t start, TxError *complaint)
{
    return chain->is_mpeg ? tx_mpeg_decoder(chain->descriptor, start, chain->size, complaint)
                          : tx_sndfile_decoder(chain->path, chain->descriptor, start, complaint);
}

static void close_decoder(TxStreamChain *chain)
{
    if (chain->decoder)
        chain->decoder->close(chain->decoder);
    if (chain->resampler)
        soxr_delete(chain->resampler);
    chain->decoder = NULL;
    chain->resampler = NULL;
    chain->decoded = 0;
}

static void open_next(TxStreamChain *chain)
{
    for (int64_t start = chain->decoder->end; close_decoder(chain), start < chain->size;) {
        const bool may_be_tags = chain->is_mpeg || !tx_looks_like_sound(chain->descriptor, start);
        if (may_be_tags && !chain->is_mpeg)
            return;
        chain->decoder = open_decoder(chain, start, NULL);
        if (!may_be_tags && (!chain->decoder || !is_usable(chain->decoder)))
            tx_error_set(&chain->remark, "another file is joined on to it, which cannot be read");
        if (!chain->decoder)
            return;
        if (is_usable(chain->decoder) &&
            (!may_be_tags || chain->decoder->most_frames >= LEAST_JOINED_MPEG_FRAMES))
            return;
        start = TX_MAX(chain->decoder->end, start + 1);
    }
}

void tx_stream_chain_close(TxStreamChain *chain)
{
    if (!chain)
        return;
    close_decoder(chain);
    if (chain->descriptor >= 0)
        close(chain->descriptor);
    free(chain);
}

/* Close the chain even if this fails. */
static TxStatus begin(const char *path, TxStreamChain **begun, bool *is_foreign, TxError *error)
{
    TxStreamChain *chain = *begun = calloc(1, sizeof *chain);
    if (!chain)
        return tx_no_memory(error);
    chain->path = path;
    const TxStatus status = tx_file_open(path, &chain->descriptor, error);
    struct stat facts;
    if (status != TX_OK || fstat(chain->descriptor, &facts) != 0)
        return status != TX_OK ? status : tx_fail_errno(error, path);
    chain->size = facts.st_size;
    chain->is_mpeg = tx_looks_like_mpeg(path, chain->descriptor);
    TxError complaint;
    const TxDecoder *decoder = chain->decoder = open_decoder(chain, 0, &complaint);
    if (!decoder) {
        *is_foreign = chain->size > 0 && !tx_looks_like_model(chain->descriptor);
        tx_explain_unreadable(path, chain->descriptor, complaint.text, error);
        return TX_INVALID;
    }
    if (decoder->channels > TX_MAX_CHANNELS)
        return tx_fail(error, TX_INVALID, "%s: it has %d channels, and the limit is %d", path,
                       decoder->channels, TX_MAX_CHANNELS);
    if (!is_usable(decoder))
        return tx_fail(error, TX_INVALID, "%s: its rate is %d Hz, and must be from %d to %d", path,
                       decoder->rate_hz, TX_MIN_SOUND_RATE_HZ, TX_MAX_SOUND_RATE_HZ);
    return TX_OK;
}

static TxFrames most_frames_of(TxStreamChain *chain)
{
    TxDecoder *decoder = chain->decoder;
    if (decoder->most_frames > 0 &&
        decoder->most_frames / MOST_SAMPLES_A_BYTE <= chain->size / decoder->channels)
        return decoder->most_frames;
    TxFrames total = 0;
    for (TxFrames got = 0;
         (got = decoder->read(decoder, chain->as_decoded, CHUNK_SAMPLES / decoder->channels)) > 0;)
        total += got;
    return total;
}

TxStatus tx_stream_chain_shape(const char *path, TxSoundShape *shape, bool *is_foreign,
                               TxError *error)
{
    TxStreamChain *chain = NULL;
    *is_foreign = false;
    *shape = (TxSoundShape){0};
    const TxStatus status = begin(path, &chain, is_foreign, error);
    for (; status == TX_OK && chain->decoder; open_next(chain)) {
        const TxDecoder *decoder = chain->decoder;
        if (decoder->channels > shape->channels) {
            shape->channels = decoder->channels;
            shape->layout = decoder->map.layout;
        }
        shape->rate_hz = shape->rate_hz ? shape->rate_hz : decoder->rate_hz;
        shape->frames +=
            tx_resampled_frames(most_frames_of(chain), decoder->rate_hz, shape->rate_hz);
    }
    tx_stream_chain_close(chain);
    return status;
}

TxStatus tx_stream_chain_open(const char *path, int channels, int rate_hz, TxStreamChain **chain,
                              TxError *error)
{
    bool is_foreign = false;
    const TxStatus status = begin(path, chain, &is_foreign, error);
    if (status != TX_OK)
        return status;
    (*chain)->channels = channels;
    (*chain)->rate_hz = rate_hz;
    if ((*chain)->decoder->channels > channels || (*chain)->decoder->rate_hz != rate_hz)
        return tx_fail(error, TX_IO, "%s: the file changed while it was being read", path);
    return TX_OK;
}

/* From the stream in hand, at its own rate. */
static TxFrames read_stream(TxStreamChain *chain, float *samples, TxFrames frames)
{
    TxDecoder *decoder = chain->decoder;
    const int count = decoder->channels;
    const bool is_as_wanted = count == chain->channels && !decoder->map.layout;
    const TxFrames got = is_as_wanted ? decoder->read(decoder, samples, frames)
                                      : decoder->read(decoder, chain->as_decoded,
                                                      TX_MIN(frames, CHUNK_SAMPLES / count));
    if (got < 0) {
        chain->failure = errno;
        return 0;
    }
    for (int channel = 0; !is_as_wanted && channel < chain->channels; channel++) {
        const float *from = chain->as_decoded + decoder->map.places[channel % count];
        for (TxFrames i = 0; i < got; i++)
            samples[i * chain->channels + channel] = from[i * count];
    }
    chain->decoded += got;
    return got;
}

static size_t feed_resampler(void *context, soxr_in_t *samples, size_t frames)
{
    TxStreamChain *chain = context;
    *samples = chain->to_resample;
    return (size_t)read_stream(chain, chain->to_resample, (TxFrames)frames);
}

static TxFrames read_resampled(TxStreamChain *chain, float *samples, TxFrames frames)
{
    if (!chain->resampler) {
        chain->resampler = soxr_create(chain->decoder->rate_hz, chain->rate_hz,
                                       (unsigned)chain->channels, NULL, NULL, NULL, NULL);
        if (!chain->resampler) {
            chain->failure = ENOMEM;
            return 0;
        }
        soxr_set_input_fn(chain->resampler, feed_resampler, chain,
                          CHUNK_SAMPLES / (size_t)chain->channels);
    }
    return (TxFrames)soxr_output(chain->resampler, samples, (size_t)frames);
}

static void end_stream(TxStreamChain *chain)
{
    const TxDecoder *decoder = chain->decoder;
    const double read_s = tx_seconds(chain->decoded, decoder->rate_hz);
    const double promised_s = tx_seconds(decoder->promised_frames, decoder->rate_hz);
    if (promised_s > read_s + MOST_MISSING_S)
        tx_error_set(&chain->remark,
                     "it is damaged or cut short: only %.2f of its %.2f s could be read", read_s,
                     promised_s);
    else if (decoder->fault)
        tx_error_set(&chain->remark, "%s", decoder->fault);
    open_next(chain);
    if (chain->decoder && !chain->remark.text[0])
        tx_error_set(&chain->remark, "it goes on past the end that its header gives, as joined "
                                     "files do; it was read to the end");
}

TxFrames tx_stream_chain_read(TxStreamChain *chain, float *samples, TxFrames frames)
{
    TxFrames done = 0;
    while (done < frames && chain->decoder && !chain->failure) {
        const TxFrames got =
            (chain->decoder->rate_hz == chain->rate_hz ? read_stream : read_resampled)(
                chain, samples + done * chain->channels, frames - done);
        if (got == 0)
            end_stream(chain);
        done += got;
    }
    errno = chain->failure;
    return chain->failure ? -1 : done;
}

const char *tx_stream_chain_remark(const TxStreamChain *chain)
{
    return chain->remark.text;
}

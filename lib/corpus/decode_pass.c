#include "corpus/decode_pass.h"

#include "os/system.h"

/* Only a finished corpus reports 1. */
static const double LAST_REPORT = 0.99;

typedef struct {
    const TxDecodePass *decoding;
    TxResampler *resampler;
    TxFrames frames;
} PassState;

TxSoundShape tx_shape_at(TxSoundShape shape, int rate_hz)
{
    return (TxSoundShape){shape.channels, rate_hz,
                          tx_resampled_frames(shape.frames, shape.rate_hz, rate_hz), shape.layout};
}

/* In small pages, touching the memory of a long sound takes longer than decoding it. */
TxBuffer *tx_buffer_for_shape(TxSoundShape shape)
{
    TxBuffer *sound = tx_buffer_new(shape.channels, shape.frames, shape.rate_hz);
    if (!sound)
        return NULL;
    sound->layout = shape.layout;
    tx_prefer_huge_pages(sound->samples, (size_t)(shape.channels * shape.frames) * sizeof(float));
    return sound;
}

void tx_progress_add(TxProgress *progress, int64_t samples)
{
    const uint64_t done = atomic_fetch_add(&progress->done, (uint64_t)samples) + (uint64_t)samples;
    if (progress->total > 0)
        tx_task_report(progress->task,
                       (float)(LAST_REPORT * fmin((double)done / progress->total, 1)));
}

static bool take(void *context, const float *const *channels, size_t frames)
{
    PassState *pass = context;
    const TxDecodePass *decoding = pass->decoding;
    TxProgress *progress = decoding->progress;
    if (decoding->builder)
        tx_analysis_feed(decoding->builder, channels, frames);
    if (decoding->meter)
        tx_level_meter_feed(decoding->meter, channels, frames);
    pass->frames += (TxFrames)frames;
    tx_progress_add(progress, (int64_t)frames * decoding->shape.channels);
    return !tx_task_cancelled(progress->task) &&
           tx_resampler_feed(pass->resampler, channels, frames);
}

/* Counts the frames that the sink was given. TX_NO_MEMORY also stands for the sink's failure. */
static TxStatus run(const TxDecodePass *decoding, TxSoundSink *sink, void *context,
                    TxFrames *frames, TxError *error)
{
    const TxSoundShape shape = decoding->shape;
    PassState pass = {
        .decoding = decoding,
        .resampler =
            tx_resampler_new(shape.channels, shape.rate_hz, decoding->rate_hz, sink, context),
    };
    if (!pass.resampler)
        return tx_no_memory(error);
    const TxDecoding reading = {NULL, shape, decoding->correction, decoding->remark};
    TxStatus status = tx_recording_decode(decoding->recording, reading, take, &pass, error);
    if ((status == TX_OK && !tx_resampler_finish(pass.resampler)) ||
        (status == TX_CANCELLED && !tx_task_cancelled(decoding->progress->task)))
        status = tx_no_memory(error);
    tx_resampler_free(pass.resampler);
    *frames = tx_resampled_frames(pass.frames, shape.rate_hz, decoding->rate_hz);
    return status;
}

TxStatus tx_decode_to_memory(const TxDecodePass *decoding, TxBuffer **sound, TxError *error)
{
    TxFilling filling = {.buffer =
                             tx_buffer_for_shape(tx_shape_at(decoding->shape, decoding->rate_hz))};
    if (!filling.buffer)
        return tx_no_memory(error);
    const TxStatus status = run(decoding, tx_fill_buffer, &filling, &filling.buffer->frames, error);
    if (status == TX_OK)
        *sound = filling.buffer;
    else
        tx_buffer_unref(filling.buffer);
    return status;
}

static TxStatus blame_cache(const char *path, const TxError *cause, TxError *error)
{
    return tx_fail(error, TX_LIMIT,
                   "%s: the corpus is too large for its memory budget, and cannot play from a "
                   "copy in the cache: %s",
                   path, cause->text);
}

TxStatus tx_decode_to_cache(const TxDecodePass *decoding, const TxCache *cache, TxDecodedCopy *copy,
                            TxError *error)
{
    TxCopyWriter *writer = NULL;
    TxError cause;
    if (tx_copy_writer_new(cache, *copy, &writer, &cause) != TX_OK)
        return blame_cache(decoding->recording->paths[0], &cause, error);
    TxStatus status = run(decoding, tx_copy_writer_add, writer, &copy->shape.frames, error);
    const bool writer_failed = !tx_copy_writer_add(writer, NULL, 0);
    if ((status == TX_OK || writer_failed) && tx_copy_writer_commit(writer, &cause) != TX_OK)
        status = blame_cache(decoding->recording->paths[0], &cause, error);
    tx_copy_writer_free(writer);
    return status;
}

#include "corpus/transfer.h"

#include <sys/mman.h>

enum { HUGE_PAGE_BYTES = 2 << 20 };

/* Only a finished corpus reports 1. */
#define LAST_REPORT 0.99

typedef struct {
    const TxTransfer *transfer;
    TxResampler *resampler;
    TxFrames frames;
} Pass;

TxShape tx_shape_at(TxShape shape, int rate_hz)
{
    return (TxShape){shape.channels, rate_hz,
                     tx_resampled_frames(shape.frames, shape.rate_hz, rate_hz)};
}

/* In small pages, touching the memory of a long sound takes longer than decoding it. */
TxBuffer *tx_room_for(TxShape shape)
{
    TxBuffer *sound = tx_buffer_new(shape.channels, shape.frames, shape.rate_hz);
    if (!sound)
        return NULL;
    char *start = (char *)sound->samples;
    const size_t bytes = (size_t)(shape.channels * shape.frames) * sizeof(float);
    const size_t skipped = -(uintptr_t)start % HUGE_PAGE_BYTES;
    if (bytes >= skipped + HUGE_PAGE_BYTES)
        madvise(start + skipped, (bytes - skipped) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES,
                MADV_HUGEPAGE);
    return sound;
}

void tx_progress_add(TxProgress *progress, int64_t samples)
{
    const uint64_t done = atomic_fetch_add(&progress->done, (uint64_t)samples) + (uint64_t)samples;
    if (progress->total > 0)
        tx_task_report(progress->task, (float)(LAST_REPORT * (double)done / progress->total));
}

static bool take(void *context, const float *const *channels, size_t frames)
{
    Pass *pass = context;
    const TxTransfer *transfer = pass->transfer;
    TxProgress *progress = transfer->progress;
    if (transfer->draft)
        tx_analysis_feed(transfer->draft, channels, frames);
    pass->frames += (TxFrames)frames;
    tx_progress_add(progress, (int64_t)frames * transfer->shape.channels);
    return !tx_task_cancelled(progress->task) &&
           tx_resampler_feed(pass->resampler, channels, frames);
}

/* Counts the frames that the sink was given. TX_NO_MEMORY also stands for the sink's failure. */
static TxStatus run(const TxTransfer *transfer, TxSoundSink *sink, void *context, TxFrames *frames,
                    TxError *error)
{
    const TxShape shape = transfer->shape;
    Pass pass = {
        .transfer = transfer,
        .resampler =
            tx_resampler_new(shape.channels, shape.rate_hz, transfer->rate_hz, sink, context),
    };
    if (!pass.resampler)
        return tx_no_memory(error);
    TxStatus status = tx_sound_decode(transfer->path, shape, take, &pass, error);
    if ((status == TX_OK && !tx_resampler_finish(pass.resampler)) ||
        (status == TX_CANCELLED && !tx_task_cancelled(transfer->progress->task)))
        status = tx_no_memory(error);
    tx_resampler_free(pass.resampler);
    *frames = tx_resampled_frames(pass.frames, shape.rate_hz, transfer->rate_hz);
    return status;
}

TxStatus tx_transfer_to_memory(const TxTransfer *transfer, TxBuffer **sound, TxError *error)
{
    TxFilling filling = {.buffer = tx_room_for(tx_shape_at(transfer->shape, transfer->rate_hz))};
    if (!filling.buffer)
        return tx_no_memory(error);
    const TxStatus status = run(transfer, tx_fill_buffer, &filling, &filling.buffer->frames, error);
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

TxStatus tx_transfer_to_cache(const TxTransfer *transfer, const TxCache *cache, TxCopy *copy,
                              TxError *error)
{
    TxCopier *copier = NULL;
    TxError cause;
    if (tx_copier_new(cache, *copy, &copier, &cause) != TX_OK)
        return blame_cache(transfer->path, &cause, error);
    TxStatus status = run(transfer, tx_copier_add, copier, &copy->shape.frames, error);
    const bool copier_failed = !tx_copier_add(copier, NULL, 0);
    if ((status == TX_OK || copier_failed) && tx_copier_commit(copier, &cause) != TX_OK)
        status = blame_cache(transfer->path, &cause, error);
    tx_copier_free(copier);
    return status;
}

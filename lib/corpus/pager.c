#include "corpus/pager.h"

#include "corpus/samples.h"

#include <stdlib.h>

/* The job of a task. Only `buffer` changes. */
typedef struct {
    TxSamples *samples;
    TxSpan span;
    TxBuffer *buffer;
} Reading;

struct TxPager {
    size_t allowed_bytes;
    size_t bytes;
    TX_ARRAY(TxTask *) readings; /* the last one asked for comes last */
    TxTask *abandoned;           /* or NULL */
};

static TxStatus run_reading(void *job, TxTask *task, TxError *error)
{
    Reading *reading = job;
    return tx_samples_read(reading->samples, reading->span, task, &reading->buffer, error);
}

static void destroy_reading(void *job)
{
    Reading *reading = job;
    tx_samples_unref(reading->samples);
    tx_buffer_unref(reading->buffer);
    free(reading);
}

static const TxWork reading_work = {TX_WORK_SOUND, run_reading, destroy_reading};

TxPager *tx_pager_new(size_t allowed_bytes)
{
    TxPager *pager = calloc(1, sizeof *pager);
    if (pager)
        pager->allowed_bytes = allowed_bytes;
    return pager;
}

void tx_pager_free(TxPager *pager)
{
    if (!pager)
        return;
    for (size_t i = 0; i < pager->readings.count; i++)
        tx_task_release(pager->readings.items[i]);
    tx_task_release(pager->abandoned);
    free(pager->readings.items);
    free(pager);
}

static size_t bytes_of(const TxTask *task)
{
    const Reading *reading = tx_task_job(task);
    const TxFrames samples =
        tx_span_length(reading->span) * tx_samples_shape(reading->samples).channels;
    return (size_t)samples * sizeof(float);
}

static bool covers(const TxTask *task, const TxSamples *samples, TxSpan span)
{
    const Reading *reading = tx_task_job(task);
    return reading->samples == samples && reading->span.start <= span.start &&
           reading->span.end >= span.end;
}

/* Hands over the pager's reference. */
static TxTask *take_out(TxPager *pager, size_t index)
{
    TxTask *task = pager->readings.items[index];
    pager->bytes -= bytes_of(task);
    TX_REMOVE(pager->readings, index, 1);
    return task;
}

/* Takes over the reference, and lets the oldest go to make room. */
static void keep(TxPager *pager, TxTask *task)
{
    if (TX_PUSH(pager->readings, task))
        pager->bytes += bytes_of(task);
    else
        tx_task_release(task);
    while (pager->bytes > pager->allowed_bytes && pager->readings.count > 1)
        tx_task_release(take_out(pager, 0));
}

/* Takes over the reference. A reading may be slow because it is making a lost copy again, which
 * would never be done if each were cancelled. So one at a time is left to finish. */
static void abandon(TxPager *pager, TxTask *task)
{
    if (pager->abandoned && tx_task_status(pager->abandoned, NULL) == TX_PENDING) {
        tx_task_release(task);
    } else {
        tx_task_release(pager->abandoned);
        pager->abandoned = task;
    }
}

/* Whole pages are read anyway, and the little more often serves the next request too. */
static TxSpan widen(TxSpan span, TxFrames file_frames)
{
    const TxFrames start = (span.start - TX_BUFFER_MARGIN) / TX_PAGE_FRAMES * TX_PAGE_FRAMES;
    const TxFrames end = ((span.end + TX_BUFFER_MARGIN) / TX_PAGE_FRAMES + 1) * TX_PAGE_FRAMES;
    return (TxSpan){start > 0 ? start + TX_BUFFER_MARGIN : 0,
                    TX_MIN(end - TX_BUFFER_MARGIN, file_frames)};
}

/* Returns a reference, or NULL when out of memory. */
static TxTask *find_or_start(TxPager *pager, TxWorkerPool *pool, TxSamples *samples, TxSpan span)
{
    for (size_t i = pager->readings.count; i-- > 0;)
        if (covers(pager->readings.items[i], samples, span))
            return take_out(pager, i);
    Reading *reading = malloc(sizeof *reading);
    if (!reading)
        return NULL;
    *reading =
        (Reading){tx_samples_ref(samples), widen(span, tx_samples_shape(samples).frames), NULL};
    return tx_task_start(pool, &reading_work, reading);
}

TxStatus tx_pager_fetch(TxPager *pager, TxReader *reader, TxSamples *samples, TxSpan span,
                        TxExcerpt *excerpt, TxError *error)
{
    if (!reader->reading || !covers(reader->reading, samples, span)) {
        abandon(pager, reader->reading);
        reader->reading = find_or_start(pager, reader->pool, samples, span);
    }
    TxTask *task = reader->reading;
    const TxStatus status = task ? tx_task_status(task, error) : tx_no_memory(error);
    if (status == TX_PENDING)
        return status;
    reader->reading = NULL;
    if (status != TX_OK) {
        tx_task_release(task);
        return status;
    }
    const Reading *reading = tx_task_job(task);
    *excerpt = (TxExcerpt){tx_buffer_ref(reading->buffer), reading->span.start};
    keep(pager, task);
    return TX_OK;
}

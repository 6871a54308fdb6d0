#include "corpus/pager.h"

#include "corpus/samples.h"

#include <stdlib.h>

/* However little memory is allowed, a voice must be able to gather what one join needs. */
enum { FEWEST_KEPT = 16 };

typedef struct {
    TxSamples *samples;
    TxSpan span;
    TxBuffer *buffer;
} Reading;

typedef struct {
    const TxSamples *samples;
    TxSpan span;
    size_t bytes;
    TxTask *task; /* its job is a Reading */
} Entry;

struct TxPager {
    size_t allowed_bytes;
    size_t bytes;
    TX_ARRAY(Entry) entries; /* the last one asked for comes last */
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
    for (size_t i = 0; i < pager->entries.count; i++)
        tx_task_release(pager->entries.items[i].task);
    free(pager->entries.items);
    free(pager);
}

static void drop(TxPager *pager, size_t index)
{
    pager->bytes -= pager->entries.items[index].bytes;
    tx_task_release(pager->entries.items[index].task);
    TX_REMOVE(pager->entries, index, 1);
}

static void make_room(TxPager *pager)
{
    size_t index = 0;
    while (pager->bytes > pager->allowed_bytes && index + FEWEST_KEPT < pager->entries.count) {
        if (tx_task_status(pager->entries.items[index].task, NULL) == TX_PENDING)
            index++;
        else
            drop(pager, index);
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

static TxStatus start_reading(TxPager *pager, TxPool *pool, TxSamples *samples, TxSpan span,
                              TxError *error)
{
    const TxShape shape = tx_samples_shape(samples);
    Reading *reading = malloc(sizeof *reading);
    if (!reading)
        return tx_no_memory(error);
    Entry entry = {.samples = samples, .span = widen(span, shape.frames)};
    *reading = (Reading){tx_samples_ref(samples), entry.span, NULL};
    entry.bytes = (size_t)(tx_span_length(entry.span) * shape.channels) * sizeof(float);
    entry.task = tx_task_start(pool, &reading_work, reading);
    if (!entry.task || !TX_PUSH(pager->entries, entry)) {
        tx_task_release(entry.task);
        return tx_no_memory(error);
    }
    pager->bytes += entry.bytes;
    make_room(pager);
    return TX_PENDING;
}

/* The index of an entry that covers the span, a finished one if possible, or else the count. */
static size_t find(const TxPager *pager, const TxSamples *samples, TxSpan span)
{
    size_t found = pager->entries.count;
    for (size_t i = pager->entries.count; i-- > 0;) {
        const Entry *entry = &pager->entries.items[i];
        if (entry->samples != samples || entry->span.start > span.start ||
            entry->span.end < span.end)
            continue;
        found = i;
        if (tx_task_status(entry->task, NULL) == TX_OK)
            break;
    }
    return found;
}

TxStatus tx_pager_fetch(TxPager *pager, TxPool *pool, TxSamples *samples, TxSpan span,
                        TxExcerpt *excerpt, TxError *error)
{
    const size_t index = find(pager, samples, span);
    if (index == pager->entries.count)
        return start_reading(pager, pool, samples, span, error);
    const Entry entry = pager->entries.items[index];
    const TxStatus status = tx_task_status(entry.task, error);
    if (status != TX_OK && status != TX_PENDING) {
        drop(pager, index);
        return status;
    }
    TX_REMOVE(pager->entries, index, 1);
    pager->entries.items[pager->entries.count++] = entry;
    if (status == TX_OK) {
        const Reading *reading = tx_task_job(entry.task);
        *excerpt = (TxExcerpt){tx_buffer_ref(reading->buffer), entry.span.start};
    }
    return status;
}

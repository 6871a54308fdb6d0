#include "engines/scatter/rendition.h"

#include "analysis/separation/event_kind.h"
#include "engines/scatter/colour.h"
#include "engines/scatter/retime.h"
#include "runtime/separation.h"

#include <stdlib.h>

static const float USUAL_VARIATION = 0.5F;
/* At that variation: the deviation of the filter, and how far the gain goes either way. */
static const float COLOUR_DB = 2;
static const double GAIN_DB = 3;
/* A longer file or region is no one-shot, and only its gain varies. */
static const double LONGEST_VARIED_S = 60;

static const float LEAD_IN = 0.003F; /* of its peak: what comes before this is left off an event */
static const double EDGE_FADE_S = 0.001;
static const double CUT_FADE_S = 0.01;

typedef struct {
    TxGrid grid;
    TxInterpolator *interpolator;
} Toolkit;

typedef struct {
    TxRenditionOrder order;
    TxCorpus *corpus;
    TxTask *separation;
    TxTask *toolkit;
    TxChoice choice;
} Job;

bool tx_orders_equal(const TxRenditionOrder *a, const TxRenditionOrder *b)
{
    return a->span.start == b->span.start && a->span.end == b->span.end && a->event == b->event &&
           a->sibling == b->sibling && a->variation == b->variation && a->seed == b->seed;
}

static TxStatus make_toolkit(void *opaque, TxTask *task, TxError *error)
{
    (void)task;
    Toolkit *toolkit = opaque;
    toolkit->interpolator = tx_interpolator_new();
    return toolkit->interpolator && tx_grid_open(&toolkit->grid, toolkit->grid.rate_hz)
               ? TX_OK
               : tx_no_memory(error);
}

static void free_toolkit(void *opaque)
{
    Toolkit *toolkit = opaque;
    tx_grid_close(&toolkit->grid);
    tx_interpolator_free(toolkit->interpolator);
    free(toolkit);
}

TxTask *tx_toolkit_start(const TxEngineSetup *setup)
{
    static const TxWork work = {TX_WORK_PREPARE, make_toolkit, free_toolkit};
    const TxTaskKey key = {&work, NULL, (uint64_t)setup->corpus->rate_hz};
    TxTask *task = tx_task_cache_find(setup->runtime->task_cache, key);
    Toolkit *toolkit = task ? NULL : calloc(1, sizeof *toolkit);
    if (!toolkit)
        return task;
    toolkit->grid.rate_hz = setup->corpus->rate_hz;
    return tx_task_cache_start(setup->runtime->task_cache, key, toolkit);
}

static TxBuffer *colour_event(const Job *job, TxSpan span, const TxEvent *event, TxRandom *random)
{
    const TxLayers *layers = tx_separation_layers(job->separation);
    const TxCorpus *events = layers->corpora[TX_LAYER_EVENTS];
    const TxCorpusFile *file = tx_corpus_file_at(events, span.start);
    TxExcerpt excerpt;
    if (tx_corpus_read(events, file->span, &excerpt, NULL) != TX_OK)
        return NULL;
    const TxColouring colouring = {&layers->grid,
                                   excerpt.buffer,
                                   {span.start - excerpt.start, span.end - excerpt.start},
                                   &layers->maps[file - events->files],
                                   event->label,
                                   COLOUR_DB * job->order.variation / USUAL_VARIATION};
    TxBuffer *sound = tx_colour(&colouring, random);
    tx_buffer_unref(excerpt.buffer);
    return sound;
}

/* Takes over the sound, and returns what it becomes. */
static TxBuffer *retime(const Job *job, TxBuffer *sound, TxEventKind kind, TxRandom *random)
{
    const TxRenditionOrder *order = &job->order;
    if (!sound || order->variation == 0)
        return sound;
    const Toolkit *toolkit = tx_task_job(job->toolkit);
    TxBuffer *sibling =
        order->sibling ? colour_event(job, order->sibling_span, order->sibling, random) : NULL;
    TxBuffer *retimed =
        tx_retime(&(TxRetiming){toolkit->interpolator, sound, sibling, kind, order->event != NULL,
                                order->variation / USUAL_VARIATION},
                  random);
    tx_buffer_unref(sibling);
    tx_buffer_unref(sound);
    return retimed;
}

/* So that a trigger is answered at once. */
static TxFrames lead_in_of(const TxBuffer *sound)
{
    float peak = 0;
    for (int c = 0; c < sound->channels; c++) {
        const float *samples = tx_buffer_channel(sound, c);
#pragma omp simd reduction(max : peak)
        for (TxFrames i = 0; i < sound->frames; i++)
            peak = peak > fabsf(samples[i]) ? peak : fabsf(samples[i]);
    }
    TxFrames first = sound->frames - 1;
    for (int c = 0; c < sound->channels; c++) {
        TxFrames own = 0;
        while (own < first && fabsf(tx_buffer_channel(sound, c)[own]) <= LEAD_IN * peak)
            own++;
        first = own;
    }
    return TX_MAX(first - tx_frames(EDGE_FADE_S, sound->rate_hz), 0);
}

/* Sets the choice's buffer and offset, and its length with the fade out. */
static TxStatus make_sound(Job *job, TxRandom *random, TxError *error)
{
    const TxRenditionOrder *order = &job->order;
    TxChoice *choice = &job->choice;
    if (order->event) {
        choice->buffer = retime(job, colour_event(job, order->span, order->event, random),
                                order->event->kind, random);
        choice->offset = choice->buffer ? lead_in_of(choice->buffer) : 0;
    } else {
        TxExcerpt excerpt;
        const TxStatus status = tx_corpus_read(job->corpus, order->span, &excerpt, error);
        if (status != TX_OK)
            return status;
        const TxSpan span = {order->span.start - excerpt.start, order->span.end - excerpt.start};
        if (order->variation == 0 ||
            tx_span_length(span) > tx_frames(LONGEST_VARIED_S, job->corpus->rate_hz)) {
            *choice = (TxChoice){excerpt.buffer, span.start, .length = tx_span_length(span)};
            return TX_OK;
        }
        const TxGrid *grid = &((const Toolkit *)tx_task_job(job->toolkit))->grid;
        const TxColouring colouring = {grid, excerpt.buffer, span,
                                       .depth_db = COLOUR_DB * order->variation / USUAL_VARIATION};
        TxEventKind kind = TX_NOISY;
        if (tx_classify_sound(grid, excerpt.buffer, span, &kind))
            choice->buffer = retime(job, tx_colour(&colouring, random), kind, random);
        tx_buffer_unref(excerpt.buffer);
    }
    choice->length = choice->buffer ? choice->buffer->frames - choice->offset : 0;
    return choice->buffer ? TX_OK : tx_no_memory(error);
}

/* A file's own start is left as it is. Its end, and any cut, gets a fade. */
static TxStatus run(void *opaque, TxTask *task, TxError *error)
{
    (void)task;
    Job *job = opaque;
    const TxRenditionOrder *order = &job->order;
    TxRandom random = {order->seed};
    const TxStatus status = make_sound(job, &random, error);
    if (status != TX_OK)
        return status;
    TxChoice *choice = &job->choice;
    const TxSpan file = tx_corpus_file_at(job->corpus, order->span.start)->span;
    const int rate_hz = job->corpus->rate_hz;
    const bool cut_in = order->event && order->span.start > file.start + order->event->span.start;
    const TxFrames fade_in = order->span.start == file.start && !order->event
                                 ? 0
                                 : tx_frames(cut_in ? CUT_FADE_S : EDGE_FADE_S, rate_hz);
    const TxFrames fade_out =
        tx_frames(order->span.end < file.end ? CUT_FADE_S : EDGE_FADE_S, rate_hz);
    choice->fade_out = TX_MIN(fade_out, choice->length / 2);
    choice->length -= choice->fade_out;
    choice->fade_in = TX_MIN(fade_in, choice->length);
    /* Evenly spread in dB, and then as loud on average as the recording. */
    const double reach = GAIN_DB * order->variation / USUAL_VARIATION * (M_LN10 / 10);
    choice->gain =
        reach > 0
            ? (float)sqrt(exp(reach * tx_random_between(&random, -1, 1)) * reach / sinh(reach))
            : 1;
    return TX_OK;
}

static void destroy(void *opaque)
{
    Job *job = opaque;
    tx_buffer_unref(job->choice.buffer);
    tx_task_release(job->separation);
    tx_task_release(job->toolkit);
    tx_corpus_unref(job->corpus);
    free(job);
}

TxTask *tx_rendition_start(const TxEngineSetup *setup, TxTask *toolkit,
                           const TxRenditionOrder *order)
{
    static const TxWork work = {TX_WORK_EVENT, run, destroy};
    Job *job = malloc(sizeof *job);
    if (!job)
        return NULL;
    *job = (Job){*order, tx_corpus_ref(setup->corpus),
                 setup->separation ? tx_task_ref(setup->separation) : NULL,
                 .toolkit = tx_task_ref(toolkit)};
    return tx_task_start(setup->runtime->pool, &work, job);
}

void tx_rendition_choose(const TxTask *task, TxChoice *choice)
{
    *choice = ((const Job *)tx_task_job(task))->choice;
    choice->speed = 1;
    tx_buffer_ref(choice->buffer);
}

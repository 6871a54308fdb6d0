#include "engines/statistical/model/corpus_model.h"

#include "engines/statistical/model/estimate.h"

#include <stdlib.h>
#include <string.h>

/* What fits in one frame of the estimator. */
static const double PREVIEW_S = 4.6;

typedef struct {
    TxCorpus *corpus;
    double top_hz;
    bool preview;
    bool mono;
    TxModel model;
} Job;

TxStatus tx_corpus_model_check(const TxCorpus *corpus, TxError *error)
{
    if (corpus->model)
        return TX_OK;
    if (corpus->frames < corpus->rate_hz)
        return tx_fail(error, TX_INVALID,
                       "statistics need at least one second of sound, and this is %.2f s; try the "
                       "granular engine",
                       floor(100 * tx_seconds(corpus->frames, corpus->rate_hz)) / 100);
    if (tx_corpus_is_silent(corpus))
        return tx_fail(error, TX_INVALID, "the sound is silent, so it has no statistics");
    return TX_OK;
}

/* Of more than two channels, the odd ones make the left and the even ones the right, at a gain that
 * keeps the level of unrelated channels. */
static void fold(const TxBuffer *buffer, TxFrames offset, TxFrames frames, float *pairs)
{
    memset(pairs, 0, 2 * frames * sizeof *pairs);
    const int channels = TX_MAX(buffer->channels, 2);
    for (int channel = 0; channel < channels; channel++) {
        const float *samples = tx_buffer_channel(buffer, channel % buffer->channels) + offset;
        const int on_this_side = (channels + 1 - channel % 2) / 2;
        const float gain = 1 / sqrtf(on_this_side);
        for (TxFrames t = 0; t < frames; t++)
            pairs[2 * t + channel % 2] += gain * samples[t];
    }
}

static TxStatus read_pairs(const void *context, TxSpan span, float *pairs, TxError *error)
{
    const TxCorpus *corpus = context;
    for (TxFrames at = span.start; at < span.end;) {
        const TxFrames file_end = tx_corpus_file_at(corpus, at)->span.end;
        const TxSpan part = {at, TX_MIN(span.end, file_end)};
        TxExcerpt excerpt;
        const TxStatus status = tx_corpus_read(corpus, part, &excerpt, error);
        if (status != TX_OK)
            return status;
        fold(excerpt.buffer, at - excerpt.start, part.end - at, pairs + 2 * (at - span.start));
        tx_buffer_unref(excerpt.buffer);
        at = part.end;
    }
    return TX_OK;
}

static double grain_power(const TxCorpus *corpus, size_t grain)
{
    return pow(10, corpus->grains[grain].mean.scalars[TX_ENERGY] / 10);
}

/* The span whose power is nearest to that of the whole. */
static TxSpan typical_span(const TxCorpus *corpus)
{
    const TxFrames frames = TX_MIN(tx_frames(PREVIEW_S, corpus->rate_hz), corpus->frames);
    double mean = 0;
    for (size_t i = 0; i < corpus->grain_count; i++)
        mean += grain_power(corpus, i) / corpus->grain_count;
    TxFrames best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < corpus->grain_count; i++) {
        const TxFrames start = corpus->grains[i].span.start;
        double power = 0;
        size_t end = i;
        while (end < corpus->grain_count && corpus->grains[end].span.end <= start + frames)
            power += grain_power(corpus, end++);
        const double distance = fabs(log(power / TX_MAX(end - i, 1) / mean));
        if (start + frames <= corpus->frames && distance < least) {
            least = distance;
            best = start;
        }
    }
    return (TxSpan){best, best + frames};
}

static TxStatus make_model(const TxCorpus *corpus, double top_hz, bool preview, bool mono,
                           TxTask *task, TxModel *model, TxError *error)
{
    if (corpus->model)
        return tx_model_read(corpus->model, model, error);
    const TxStatus status = tx_corpus_model_check(corpus, error);
    if (status != TX_OK)
        return status;
    const TxFrames fade_in = preview ? 0 : corpus->files[0].body.start;
    const TxFrames fade_out =
        preview ? 0 : corpus->frames - corpus->files[corpus->file_count - 1].body.end;
    const TxModelSource source = {corpus->rate_hz,
                                  corpus->channels > 1 && !mono,
                                  preview ? typical_span(corpus) : (TxSpan){0, corpus->frames},
                                  read_pairs,
                                  corpus,
                                  {fade_in, fade_out}};
    return tx_model_estimate(&source, top_hz, task, model, error);
}

TxStatus tx_corpus_model_make(const TxCorpus *corpus, double top_hz, TxTask *task, TxModel *model,
                              TxError *error)
{
    return make_model(corpus, top_hz, false, false, task, model, error);
}

static TxStatus run_job(void *context, TxTask *task, TxError *error)
{
    Job *job = context;
    return make_model(job->corpus, job->top_hz, job->preview, job->mono, task, &job->model, error);
}

static void destroy_job(void *context)
{
    Job *job = context;
    tx_corpus_unref(job->corpus);
    free(job);
}

static TxTask *start_task(const TxRuntime *runtime, TxCorpus *corpus, double top_hz, bool preview)
{
    static const TxWork slow = {TX_WORK_LOAD, run_job, destroy_job};
    static const TxWork quick = {TX_WORK_PREPARE, run_job, destroy_job};
    const bool brief = corpus->model || tx_seconds(corpus->frames, corpus->rate_hz) <= PREVIEW_S;
    const TxTaskKey key = {preview || brief ? &quick : &slow, corpus, (uint64_t)top_hz};
    TxTask *task = tx_task_cache_find(runtime->task_cache, key);
    Job *job = task ? NULL : malloc(sizeof *job);
    if (!job)
        return task;
    job->corpus = tx_corpus_ref(corpus);
    job->top_hz = top_hz;
    job->preview = preview;
    job->mono = runtime->outputs == 1;
    return tx_task_cache_start(runtime->task_cache, key, job);
}

const TxModel *tx_task_model(const TxTask *task)
{
    if (!task || tx_task_status(task, NULL) != TX_OK)
        return NULL;
    return &((const Job *)tx_task_job(task))->model;
}

TxStatus tx_corpus_model_follow(TxCorpusModel *model, const TxRuntime *runtime, TxCorpus *corpus,
                                double top_hz, TxError *error)
{
    if (corpus != model->corpus || top_hz != model->top_hz || !model->whole) {
        tx_task_release(model->preview);
        tx_task_release(model->whole);
        *model = (TxCorpusModel){.corpus = corpus, .top_hz = top_hz};
        if (!corpus)
            return TX_OK;
        model->whole = start_task(runtime, corpus, top_hz, false);
        if (!model->whole)
            return tx_no_memory(error);
        if (runtime->live && !tx_task_model(model->whole))
            model->preview = start_task(runtime, corpus, top_hz, true);
    }
    return tx_task_status(model->whole, error);
}

TxTask *tx_corpus_model_task(const TxCorpusModel *model)
{
    if (tx_task_model(model->whole))
        return model->whole;
    return tx_task_model(model->preview) ? model->preview : NULL;
}

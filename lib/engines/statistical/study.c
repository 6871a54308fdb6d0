#include "engines/statistical/study.h"

#include "engines/statistical/survey.h"

#include <stdlib.h>
#include <string.h>

/* What fits in one frame of a survey. */
static const double GLANCE_S = 4.6;

typedef struct {
    TxCorpus *corpus;
    double top_hz;
    bool glance;
    bool mono;
    TxModel model;
} Job;

TxStatus tx_study_check(const TxCorpus *corpus, TxError *error)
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

/* The stretch whose power is nearest to that of the whole. */
static TxSpan usual_stretch(const TxCorpus *corpus)
{
    const TxFrames frames = TX_MIN(tx_frames(GLANCE_S, corpus->rate_hz), corpus->frames);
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

static TxStatus study(const TxCorpus *corpus, double top_hz, bool glance, bool mono, TxTask *task,
                      TxModel *model, TxError *error)
{
    if (corpus->model)
        return tx_model_read(corpus->model, model, error);
    const TxStatus status = tx_study_check(corpus, error);
    if (status != TX_OK)
        return status;
    const TxSurveySource source = {corpus->rate_hz, corpus->channels > 1 && !mono,
                                   glance ? usual_stretch(corpus) : (TxSpan){0, corpus->frames},
                                   read_pairs, corpus};
    return tx_survey(&source, top_hz, task, model, error);
}

TxStatus tx_study(const TxCorpus *corpus, double top_hz, TxTask *task, TxModel *model,
                  TxError *error)
{
    return study(corpus, top_hz, false, false, task, model, error);
}

static TxStatus run_job(void *context, TxTask *task, TxError *error)
{
    Job *job = context;
    return study(job->corpus, job->top_hz, job->glance, job->mono, task, &job->model, error);
}

static void destroy_job(void *context)
{
    Job *job = context;
    tx_corpus_unref(job->corpus);
    free(job);
}

TxTask *tx_study_start(const TxRuntime *runtime, TxCorpus *corpus, double top_hz, bool glance)
{
    static const TxWork slow = {TX_WORK_LOAD, run_job, destroy_job};
    static const TxWork quick = {TX_WORK_PREPARE, run_job, destroy_job};
    const bool brief = corpus->model || tx_seconds(corpus->frames, corpus->rate_hz) <= GLANCE_S;
    const TxTaskKey key = {glance || brief ? &quick : &slow, corpus, (uint64_t)top_hz};
    TxTask *task = tx_task_cache_find(runtime->task_cache, key);
    Job *job = task ? NULL : malloc(sizeof *job);
    if (!job)
        return task;
    job->corpus = tx_corpus_ref(corpus);
    job->top_hz = top_hz;
    job->glance = glance;
    job->mono = runtime->outputs == 1;
    return tx_task_cache_start(runtime->task_cache, key, job);
}

const TxModel *tx_study_model(const TxTask *task)
{
    if (!task || tx_task_status(task, NULL) != TX_OK)
        return NULL;
    return &((const Job *)tx_task_job(task))->model;
}

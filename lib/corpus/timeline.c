#include "corpus/timeline.h"

#include "analysis/separation/salience.h"
#include "base/random.h"
#include "corpus/name_index.h"
#include "corpus/pager.h"
#include "corpus/samples.h"

#include <limits.h>
#include <stdlib.h>

static size_t count_grains(TxFrames frames, int rate_hz)
{
    const TxFrames grain_frames = tx_frames(TX_GRAIN_SECONDS, rate_hz);
    return (size_t)TX_MAX(1, (frames + grain_frames / 2) / grain_frames);
}

double tx_sample_bytes(TxSoundShape shape)
{
    return (double)(shape.frames + 2 * (TxFrames)TX_BUFFER_MARGIN) * shape.channels * sizeof(float);
}

double tx_description_bytes(TxSoundShape shape)
{
    return (double)(sizeof(TxCorpusFile) + PATH_MAX +
                    tx_analysis_bytes(tx_seconds(shape.frames, shape.rate_hz)) +
                    count_grains(shape.frames, shape.rate_hz) * sizeof(TxCorpusGrain));
}

static TxSpan body_of(const TxCorpusFile *file, int rate_hz)
{
    const TxFrames start = file->span.start + tx_frames(file->analysis->body_start_s, rate_hz);
    const TxFrames end = file->span.start + tx_frames(file->analysis->body_end_s, rate_hz);
    const TxSpan body = {TX_MAX(start, file->span.start), TX_MIN(end, file->span.end)};
    return body.end > body.start ? body : file->span;
}

static void cut_grains(TxCorpus *corpus, const TxCorpusFile *file)
{
    const TxFrames grain_frames = tx_frames(TX_GRAIN_SECONDS, corpus->rate_hz);
    TxFrames start = file->span.start;
    for (size_t left = count_grains(tx_span_length(file->span), corpus->rate_hz); left > 0;
         left--) {
        TxCorpusGrain *grain = &corpus->grains[corpus->grain_count++];
        grain->span = (TxSpan){start, left > 1 ? start + grain_frames : file->span.end};
        tx_corpus_mean(corpus, grain->span, &grain->mean);
        start = grain->span.end;
    }
}

/* The class that lasts longest wins, and its longest file gives the beat. */
static void choose_class(TxCorpus *corpus)
{
    TxFrames frames[TX_CLASS_COUNT] = {0};
    TxFrames longest[TX_CLASS_COUNT] = {0};
    double beats_s[TX_CLASS_COUNT] = {0};
    for (size_t i = 0; i < corpus->file_count; i++) {
        const TxAnalysis *analysis = corpus->files[i].analysis;
        const TxFrames length = tx_span_length(corpus->files[i].span);
        frames[analysis->texture_class] += length;
        if (length > longest[analysis->texture_class]) {
            longest[analysis->texture_class] = length;
            beats_s[analysis->texture_class] = analysis->beat_s;
        }
    }
    for (int candidate = 0; candidate < TX_CLASS_COUNT; candidate++)
        if (frames[candidate] > frames[corpus->texture_class])
            corpus->texture_class = (TxClass)candidate;
    corpus->beat_s = beats_s[corpus->texture_class];
}

bool tx_corpus_lay_out(TxCorpus *corpus, size_t paging_bytes)
{
    size_t grain_count = 0;
    bool on_disk = false;
    for (size_t i = 0; i < corpus->file_count; i++) {
        TxCorpusFile *file = &corpus->files[i];
        const TxSoundShape shape = tx_samples_shape(file->samples);
        const bool in_memory = tx_samples_whole(file->samples) != NULL;
        file->span = (TxSpan){corpus->frames, corpus->frames + shape.frames};
        file->body = body_of(file, corpus->rate_hz);
        corpus->frames = file->span.end;
        corpus->body_frames += tx_span_length(file->body);
        corpus->channels = TX_MAX(corpus->channels, shape.channels);
        corpus->content_hash = tx_seed_branch(corpus->content_hash, file->content_hash);
        corpus->bytes += (size_t)(tx_description_bytes(shape) + in_memory * tx_sample_bytes(shape));
        corpus->layers_bytes =
            (size_t)fmin((double)corpus->layers_bytes +
                             2 * (tx_description_bytes(shape) + tx_sample_bytes(shape)),
                         (double)(SIZE_MAX / 2));
        grain_count += count_grains(shape.frames, corpus->rate_hz);
        on_disk |= !in_memory;
    }
    if (on_disk) {
        corpus->pager = tx_pager_new(paging_bytes);
        corpus->bytes += paging_bytes;
    }
    corpus->grains = calloc(TX_MAX(grain_count, 1), sizeof *corpus->grains);
    if (!corpus->grains || (on_disk && !corpus->pager))
        return false;
    for (size_t i = 0; i < corpus->file_count; i++)
        cut_grains(corpus, &corpus->files[i]);
    choose_class(corpus);
    for (size_t i = 0; i < corpus->file_count &&
                       tx_seconds(corpus->body_frames, corpus->rate_hz) < TX_LONG_CORPUS_S;
         i++)
        corpus->salience_db =
            fmaxf(corpus->salience_db, tx_peak_salience(corpus->files[i].analysis));
    if (tx_name_files(corpus->files, corpus->file_count))
        corpus->name_index = tx_name_index_new(corpus);
    return corpus->name_index != NULL;
}

#include "corpus/corpus.h"

#include "corpus/samples.h"

#include <stdlib.h>

TxCorpus *tx_corpus_ref(TxCorpus *corpus)
{
    if (corpus)
        atomic_fetch_add(&corpus->references, 1);
    return corpus;
}

void tx_corpus_unref(TxCorpus *corpus)
{
    if (!corpus || atomic_fetch_sub(&corpus->references, 1) != 1)
        return;
    tx_pager_free(corpus->pager);
    free(corpus->name_index);
    for (size_t i = 0; i < corpus->file_count; i++)
        tx_corpus_file_clear(&corpus->files[i]);
    free(corpus->files);
    free(corpus->grains);
    free(corpus->model);
    free(corpus);
}

/* The last of `count` spans, `stride` bytes apart, that starts at or before `position`. */
static size_t find_span(const TxSpan *first, size_t stride, size_t count, TxFrames position)
{
    size_t low = 0;
    for (size_t high = count; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        if (((const TxSpan *)((const char *)first + middle * stride))->start <= position)
            low = middle;
        else
            high = middle;
    }
    return low;
}

const TxCorpusFile *tx_corpus_file_at(const TxCorpus *corpus, TxFrames position)
{
    return corpus->files +
           find_span(&corpus->files->span, sizeof(TxCorpusFile), corpus->file_count, position);
}

size_t tx_corpus_grain_at(const TxCorpus *corpus, TxFrames position)
{
    return find_span(&corpus->grains->span, sizeof(TxCorpusGrain), corpus->grain_count, position);
}

bool tx_corpus_is_silent(const TxCorpus *corpus)
{
    for (size_t i = 0; i < corpus->grain_count; i++)
        if (corpus->grains[i].mean.scalars[TX_ENERGY] > TX_SILENCE_DB + 0.01F)
            return false;
    return true;
}

/* The part of a span that lies in a file, counted from the file's start. */
static TxSpan within(const TxCorpusFile *file, TxSpan span)
{
    const TxFrames start = TX_CLAMP(span.start, file->span.start, file->span.end);
    const TxFrames end = TX_CLAMP(span.end, start, file->span.end);
    return (TxSpan){start - file->span.start, end - file->span.start};
}

static size_t nearest_hop(const TxCorpus *corpus, TxFrames frame)
{
    return (size_t)((frame * TX_HOPS_PER_SECOND + corpus->rate_hz / 2) / corpus->rate_hz);
}

void tx_corpus_mean(const TxCorpus *corpus, TxSpan span, TxFeatures *mean)
{
    const TxCorpusFile *file = tx_corpus_file_at(corpus, span.start);
    const TxSpan part = within(file, span);
    const size_t first = nearest_hop(corpus, part.start);
    tx_analysis_mean(file->analysis, first, nearest_hop(corpus, part.end) - first, mean);
}

static double variance_of(const TxCorpus *corpus, int feature)
{
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < corpus->grain_count; i++) {
        const double value = corpus->grains[i].mean.scalars[feature];
        sum += value;
        squares += value * value;
    }
    const double mean = sum / (double)corpus->grain_count;
    return squares / (double)corpus->grain_count - mean * mean;
}

/* Each feature counts in units of its own deviation, as in Schwarz and O'Leary (2015). */
size_t tx_corpus_grain_like(const TxCorpus *corpus, const float wanted[TX_SCALAR_COUNT],
                            unsigned features)
{
    double weights[TX_SCALAR_COUNT] = {0};
    for (int feature = 0; feature < TX_SCALAR_COUNT; feature++) {
        const double variance = features >> feature & 1 ? variance_of(corpus, feature) : 0;
        weights[feature] = variance > 1e-9 ? 1 / variance : 0;
    }
    size_t nearest = 0;
    double least = INFINITY;
    for (size_t i = 0; i < corpus->grain_count; i++) {
        const float *scalars = corpus->grains[i].mean.scalars;
        double distance = 0;
        for (int feature = 0; feature < TX_SCALAR_COUNT; feature++)
            if (weights[feature] > 0)
                distance += weights[feature] * pow((double)scalars[feature] - wanted[feature], 2);
        if (distance < least) {
            least = distance;
            nearest = i;
        }
    }
    return nearest;
}

static bool take_whole(const TxCorpusFile *file, TxExcerpt *excerpt)
{
    *excerpt = (TxExcerpt){tx_buffer_ref(tx_samples_whole(file->samples)), file->span.start};
    return excerpt->buffer != NULL;
}

TxStatus tx_corpus_fetch(TxCorpus *corpus, TxReader *reader, TxSpan span, TxExcerpt *excerpt,
                         TxError *error)
{
    const TxCorpusFile *file = tx_corpus_file_at(corpus, span.start);
    if (take_whole(file, excerpt))
        return TX_OK;
    const TxStatus status =
        tx_pager_fetch(corpus->pager, reader, file->samples, within(file, span), excerpt, error);
    if (status == TX_OK)
        excerpt->start += file->span.start;
    return status;
}

TxStatus tx_corpus_read(const TxCorpus *corpus, TxSpan span, TxExcerpt *excerpt, TxError *error)
{
    const TxCorpusFile *file = tx_corpus_file_at(corpus, span.start);
    if (take_whole(file, excerpt))
        return TX_OK;
    const TxSpan part = within(file, span);
    excerpt->start += part.start;
    return tx_samples_read(file->samples, part, NULL, &excerpt->buffer, error);
}

void tx_corpus_file_clear(TxCorpusFile *file)
{
    free(file->path);
    for (char **path = file->other_paths; *path; path++)
        free(*path);
    free(file->markers);
    tx_analysis_unref(file->analysis);
    tx_samples_unref(file->samples);
    *file = (TxCorpusFile){0};
}

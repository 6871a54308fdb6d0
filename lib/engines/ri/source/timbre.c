#include "engines/ri/source/timbre.h"

#include "base/array.h"

/* The RMS over the bands of how far an event rises above the background. */
static const double EVENT_DB = 6;
/* A median is taken of so many. */
enum { SAMPLES = 75 };

TxRiTimbre tx_ri_timbre(const TxCorpus *corpus, TxSpan span)
{
    TxFeatures mean;
    TxRiTimbre timbre;
    tx_corpus_mean(corpus, span, &mean);
    memcpy(timbre.bands, mean.bands, sizeof timbre.bands);
    return timbre;
}

TxRiTimbre tx_ri_timbre_at(const TxCorpusFile *file, double position, int rate_hz)
{
    const double frame =
        TX_CLAMP(position, file->body.start, file->body.end - 1) - file->span.start;
    TxRiTimbre timbre;
    tx_analysis_bands(file->analysis, (size_t)lround(frame * TX_HOPS_PER_SECOND / rate_hz),
                      timbre.bands);
    return timbre;
}

static TxRiTimbre median_of(const TxRiTimbre *samples)
{
    TxRiTimbre median;
    for (int band = 0; band < TX_BAND_COUNT; band++) {
        float levels[SAMPLES];
        for (int i = 0; i < SAMPLES; i++)
            levels[i] = samples[i].bands[band];
        tx_sort_floats(levels, SAMPLES);
        /* Levels are kept in coarse steps, which the middle fifth together smooths out. */
        const int first = 2 * SAMPLES / 5;
        const int count = SAMPLES - 2 * first;
        median.bands[band] = 0;
        for (int i = first; i < first + count; i++)
            median.bands[band] += levels[i] / (float)count;
    }
    return median;
}

TxRiTimbre tx_ri_trend(const TxCorpus *corpus, TxFrames position)
{
    const TxCorpusFile *file = tx_corpus_file_at(corpus, position);
    const double hop = (double)corpus->rate_hz / TX_HOPS_PER_SECOND;
    const double first =
        fmax(fmin(position - hop * SAMPLES / 2, file->body.end - hop * SAMPLES), file->body.start);
    TxRiTimbre samples[SAMPLES];
    for (int i = 0; i < SAMPLES; i++)
        samples[i] = tx_ri_timbre_at(file, first + i * hop, corpus->rate_hz);
    return median_of(samples);
}

TxRiTimbre tx_ri_background(const TxCorpus *corpus)
{
    TxRiTimbre samples[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++)
        memcpy(samples[i].bands, corpus->grains[i * corpus->grain_count / SAMPLES].mean.bands,
               sizeof samples[i].bands);
    return median_of(samples);
}

float tx_ri_distance_db(const TxRiTimbre *from, const TxRiTimbre *to)
{
    float sum = 0;
    for (int band = 0; band < TX_BAND_COUNT; band++) {
        const float step = to->bands[band] - from->bands[band];
        sum += step * step;
    }
    return sqrtf(sum / TX_BAND_COUNT);
}

bool tx_ri_stands_out(const TxRiTimbre *timbre, const TxRiTimbre *background)
{
    double sum = 0;
    for (int band = 0; band < TX_BAND_COUNT; band++) {
        const double rise = TX_MAX(timbre->bands[band] - background->bands[band], 0);
        sum += rise * rise;
    }
    return sum > TX_BAND_COUNT * EVENT_DB * EVENT_DB;
}

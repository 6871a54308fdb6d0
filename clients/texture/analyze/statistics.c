#include "clients/texture/analyze/statistics.h"

#include "clients/texture/command.h"
#include "os/system.h"

#include <stdlib.h>

/* The model transforms the whole sound at once, so memory grows with its length. */
static const double LONGEST_S = 300;
enum { MOST_THREADS = 4 };

static int thread_count(void)
{
    const int cores = tx_core_count();
    return TX_MIN(cores, MOST_THREADS);
}

static TxStatus read_mono(const TxCorpus *corpus, TxSpan span, float *mono, TxError *error)
{
    for (TxFrames at = span.start; at < span.end;) {
        const TxFrames file_end = tx_corpus_file_at(corpus, at)->span.end;
        const TxSpan part = {at, TX_MIN(TX_MIN(span.end, file_end), at + corpus->rate_hz)};
        TxExcerpt excerpt;
        const TxStatus status = tx_corpus_read(corpus, part, &excerpt, error);
        if (status != TX_OK)
            return status;
        const int channels = excerpt.buffer->channels;
        for (int channel = 0; channel < channels; channel++)
            for (TxFrames t = at; t < part.end; t++)
                mono[t - span.start] +=
                    tx_buffer_channel(excerpt.buffer, channel)[t - excerpt.start] / channels;
        tx_buffer_unref(excerpt.buffer);
        at = part.end;
    }
    return TX_OK;
}

TxStatus measure_span(const TxCorpus *corpus, TxSpan span, const char *name,
                      TxPaperMeasure *measure, TxError *error)
{
    *measure = (TxPaperMeasure){0};
    if (tx_span_length(span) > tx_frames(LONGEST_S, corpus->rate_hz)) {
        say("%s: the statistics are of the first %g s", name, LONGEST_S);
        span.end = span.start + tx_frames(LONGEST_S, corpus->rate_hz);
    }
    float *mono = calloc(tx_span_length(span), sizeof *mono);
    TxStatus status = mono ? read_mono(corpus, span, mono, error) : tx_no_memory(error);
    if (status == TX_OK)
        status = tx_paper_measure(mono, tx_span_length(span), corpus->rate_hz, thread_count(),
                                  measure, error);
    free(mono);
    return status == TX_OK ? TX_OK : tx_fail(error, status, "%s: %s", name, error->text);
}

static json_t *values_in_json(const float *values, int count)
{
    if (count == 1)
        return json_real(values[0]);
    json_t *array = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(array, json_real(values[i]));
    return array;
}

/* Pairs of bands are in order of their distance, and then of the lower band. */
static json_t *class_in_json(const TxStatistics *statistics, TxStatClass which)
{
    const TxStatLayout *layout = &tx_stat_layouts[which];
    const int parts = TX_MAX(layout->neighbours, 1);
    const int count = layout->count / parts;
    json_t *array = json_array();
    for (int first = 0; first < layout->count; first += count) {
        for (int band = 0; tx_stat_partner(which, band, first) < statistics->bands; band++) {
            const float *values = statistics->band[band].values + layout->first + first;
            json_t *item = which == TX_STAT_C2 ? json_array() : values_in_json(values, count);
            for (int i = 0; which == TX_STAT_C2 && i < count; i += 2)
                json_array_append_new(item, values_in_json(values + i, 2));
            json_array_append_new(array, item);
        }
    }
    return array;
}

static json_t *source_in_json(const char *name, const TxStatistics *statistics,
                              const TxHomogeneity *homogeneity)
{
    json_t *scales = json_array();
    for (const TxTimeScale *scale = homogeneity->scales;
         scale < homogeneity->scales + homogeneity->count; scale++)
        json_array_append_new(scales,
                              json_pack("{sfsfsfsf}", "segment_s", scale->segment_s, "variance",
                                        scale->variance, "pink_variance", scale->pink_variance,
                                        "ratio", scale->variance / (scale->pink_variance + 1e-30)));
    json_t *source = json_pack("{ssso}", "name", name, "homogeneity", scales);
    for (TxStatClass which = 0; which <= TX_STAT_POWER; which++)
        json_object_set_new(source, tx_stat_layouts[which].name, class_in_json(statistics, which));
    return source;
}

static TxStatus add_source(const TxCorpus *corpus, const TxCorpusFile *file,
                           const TxPaperMeasure *pink, json_t *sources, TxStatistics *measured,
                           TxError *error)
{
    TxPaperMeasure measure;
    TxHomogeneity homogeneity;
    TxStatus status = measure_span(corpus, file->span, file->path, &measure, error);
    if (status == TX_OK && !tx_homogeneity(&measure, pink, &homogeneity))
        status = tx_no_memory(error);
    if (status == TX_OK) {
        measured[json_array_size(sources)] = measure.statistics;
        if (json_array_append_new(sources,
                                  source_in_json(file->name, &measure.statistics, &homogeneity)))
            status = tx_no_memory(error);
    }
    free(measure.envelopes.samples);
    return status;
}

/* NULL means out of memory. */
static json_t *components_in_json(const TxStatistics *measured, size_t count)
{
    TxComponents components = {0};
    double *scores = calloc(count, TX_MAX_COMPONENTS * sizeof *scores);
    json_t *array = scores && tx_principal_components(measured, count, &components, scores)
                        ? json_array()
                        : NULL;
    for (int i = 0; i < components.count; i++) {
        json_t *places = json_array();
        json_t *classes = json_object();
        for (size_t source = 0; source < count; source++)
            json_array_append_new(places, json_real(scores[source * TX_MAX_COMPONENTS + i]));
        for (TxStatClass which = 0; which < TX_STAT_CLASSES; which++)
            if (components.classes[i][which] > 0)
                json_object_set_new(classes, tx_stat_layouts[which].name,
                                    json_real(components.classes[i][which]));
        json_array_append_new(array, json_pack("{sfsoso}", "explained", components.explained[i],
                                               "classes", classes, "scores", places));
    }
    free(scores);
    return array;
}

TxStatus statistics_of(const TxCorpus *corpus, json_t **statistics, TxError *error)
{
    TxPaperMeasure pink = {0};
    json_t *sources = json_array();
    TxStatistics *measured = calloc(corpus->file_count, sizeof *measured);
    TxStatus status =
        measured ? tx_pink_measure(thread_count(), &pink, error) : tx_no_memory(error);
    for (size_t i = 0; i < corpus->file_count && status == TX_OK; i++) {
        show_progress("measuring", (double)i / corpus->file_count);
        status = add_source(corpus, &corpus->files[i], &pink, sources, measured, error);
        if (status == TX_INVALID && (i + 1 < corpus->file_count || json_array_size(sources) > 0)) {
            say("left out %s", error->text);
            status = TX_OK;
        }
    }
    show_progress("measuring", 1);
    if (status == TX_OK) {
        *statistics = json_pack("{sOso}", "sources", sources, "components",
                                components_in_json(measured, json_array_size(sources)));
        status = *statistics ? TX_OK : tx_no_memory(error);
    }
    json_decref(sources);
    free(measured);
    free(pink.envelopes.samples);
    return status;
}

static double number_in(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static void print_name(const json_t *source)
{
    printf("\n  %-*s", TX_NAME_SIZE, json_string_value(json_object_get(source, "name")));
}

static void print_homogeneity(const json_t *sources)
{
    printf("\nhomogeneity: variance of modulation power between segments, over pink noise's\n"
           "  %-*s",
           TX_NAME_SIZE, "segment length (s)");
    for (int i = 0; i < TX_MAX_TIME_SCALES; i++)
        printf("%7g", ldexp(TX_SHORTEST_SEGMENT_S, i));
    for (size_t i = 0; i < json_array_size(sources); i++) {
        const json_t *scales = json_object_get(json_array_get(sources, i), "homogeneity");
        print_name(json_array_get(sources, i));
        for (size_t k = 0; k < json_array_size(scales); k++)
            printf(" %6.1f", number_in(json_array_get(scales, k), "ratio"));
    }
    putchar('\n');
}

void print_statistics(const json_t *statistics)
{
    const json_t *sources = json_object_get(statistics, "sources");
    const json_t *components = json_object_get(statistics, "components");
    print_homogeneity(sources);
    if (json_array_size(components) == 0)
        return;
    printf("\nprincipal components of the moments, C and modulation power\n  %-*s", TX_NAME_SIZE,
           "variance explained");
    for (size_t k = 0; k < json_array_size(components); k++)
        printf("%6.0f%%", 100 * number_in(json_array_get(components, k), "explained"));
    for (size_t i = 0; i < json_array_size(sources); i++) {
        print_name(json_array_get(sources, i));
        for (size_t k = 0; k < json_array_size(components); k++) {
            const json_t *scores = json_object_get(json_array_get(components, k), "scores");
            printf("%7.2f", json_number_value(json_array_get(scores, i)));
        }
    }
    putchar('\n');
}

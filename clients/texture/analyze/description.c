#include "clients/texture/analyze/description.h"

#include "base/array.h"
#include "base/text.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

enum { JSON_VERSION = 1, LISTED_EVENTS = 12 };

typedef struct {
    char text[PATH_MAX];
} PlainPath;

static PlainPath plain_path(const TxCorpusFile *file)
{
    PlainPath path;
    snprintf(path.text, sizeof path.text, "%s", file->path);
    tx_text_make_plain(path.text);
    return path;
}

static double seconds_in(const TxCorpus *corpus, TxSpan span)
{
    return tx_seconds(tx_span_length(span), corpus->rate_hz);
}

static void print_class(TxClass texture_class, double beat_s)
{
    printf("  class     %s\n", tx_class_names[texture_class]);
    if (beat_s > 0)
        printf("  period    %.4f s\n", beat_s);
    else
        printf("  period    none\n");
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static int by_weight(const void *a, const void *b)
{
    const float x = ((const TxEvent *)a)->weight;
    const float y = ((const TxEvent *)b)->weight;
    return (x < y) - (x > y);
}

/* All one-offs, and those of the others that stand out most. */
static void print_events(const TxEventMap *map)
{
    const size_t count = map->events.count;
    printf("  events    %zu%s\n", count,
           count == 0              ? ": nothing stands out"
           : count > LISTED_EVENTS ? "; the largest follow, and --json has all"
                                   : "");
    TxEvent *sorted = count > LISTED_EVENTS ? malloc(count * sizeof *sorted) : NULL;
    if (sorted)
        qsort(memcpy(sorted, map->events.items, count * sizeof *sorted), count, sizeof *sorted,
              by_weight);
    for (size_t i = 0; i < count; i++) {
        const TxEvent *event = &map->events.items[i];
        if (event->one_off || !sorted || event->weight > sorted[LISTED_EVENTS].weight)
            printf("  %-9s %.2f to %.2f s, %s, %.0f to %.0f Hz, %.0f dB above the background\n",
                   event->one_off ? "one-off" : "event",
                   tx_seconds(event->span.start, map->grid->rate_hz),
                   tx_seconds(event->span.end, map->grid->rate_hz),
                   tx_event_kind_names[event->kind], tx_grid_hz(map->grid, event->lowest_band),
                   tx_grid_hz(map->grid, event->highest_band), event->salience_db);
    }
    free(sorted);
}

static void print_file(const TxCorpus *corpus, const TxCorpusFile *file, const TxEventMap *map)
{
    const TxAnalysis *analysis = file->analysis;
    const PlainPath path = plain_path(file);
    printf("%s\n  name      %s\n", path.text, file->name);
    printf("  duration  %.3f s, %d channel%s, %d Hz\n", seconds_in(corpus, file->span),
           file->channels, plural((size_t)file->channels), file->file_rate_hz);
    printf("  body      %.2f to %.2f s\n", analysis->body_start_s, analysis->body_end_s);
    print_class(analysis->texture_class, analysis->beat_s);
    printf("  onsets    %zu\n", analysis->onset_count);
    print_events(map);
    for (const TxMarker *marker = file->markers; marker < file->markers + file->marker_count;
         marker++)
        printf("  marker    %s, %.3f to %.3f s\n", marker->name, marker->start_s, marker->end_s);
    putchar('\n');
}

TxStatus print_description(const TxLayers *layers, TxError *error)
{
    const TxCorpus *corpus = layers->corpora[TX_LAYER_ALL];
    const size_t count = corpus->grain_count;
    float *values = malloc(count * sizeof *values);
    if (!values)
        return tx_no_memory(error);
    for (size_t i = 0; i < corpus->file_count; i++)
        print_file(corpus, &corpus->files[i], &layers->maps[i]);
    if (corpus->file_count > 1) {
        printf("all %zu files\n  duration  %.3f s\n", corpus->file_count,
               tx_seconds(corpus->frames, corpus->rate_hz));
        print_class(corpus->texture_class, corpus->beat_s);
        putchar('\n');
    }
    printf("%zu grain%s\n%22s%10s%10s\n", count, plural(count), "lowest", "median", "highest");
    for (int feature = 0; feature < TX_SCALAR_COUNT; feature++) {
        for (size_t i = 0; i < count; i++)
            values[i] = corpus->grains[i].mean.scalars[feature];
        tx_sort_floats(values, count);
        const char *unit = tx_feature_units[feature];
        printf("  %-10s%10.2f%10.2f%10.2f%s%s\n", tx_feature_names[feature], values[0],
               values[count / 2], values[count - 1], unit[0] ? "  " : "", unit);
    }
    free(values);
    return TX_OK;
}

static void print_cells(const float *values, int count)
{
    for (int i = 0; i < count; i++)
        printf(",%.6g", values[i]);
}

/* A path begins with a slash, so no spreadsheet takes it for a formula. */
static void print_path_cell(const TxCorpusFile *file)
{
    const PlainPath path = plain_path(file);
    putchar('"');
    for (const char *letter = path.text; *letter; letter++) {
        if (*letter == '"')
            putchar('"');
        putchar(*letter);
    }
    putchar('"');
}

void print_grain_table(const TxCorpus *corpus)
{
    printf("grain,time,file,position,duration");
    for (int feature = 0; feature < TX_SCALAR_COUNT; feature++)
        printf(",%s", tx_feature_names[feature]);
    for (int band = 0; band < TX_BAND_COUNT; band++)
        printf(",%s_%d", tx_feature_names[TX_BANDS], band);
    for (int order = 0; order < TX_MFCC_COUNT; order++)
        printf(",%s_%d", tx_feature_names[TX_MFCC], order);
    putchar('\n');
    for (size_t i = 0; i < corpus->grain_count; i++) {
        const TxCorpusGrain *grain = &corpus->grains[i];
        const TxCorpusFile *file = tx_corpus_file_at(corpus, grain->span.start);
        printf("%zu,%.6f,", i, tx_seconds(grain->span.start, corpus->rate_hz));
        print_path_cell(file);
        printf(",%.6f,%.6f", seconds_in(corpus, (TxSpan){file->span.start, grain->span.start}),
               seconds_in(corpus, grain->span));
        print_cells(grain->mean.scalars, TX_SCALAR_COUNT);
        print_cells(grain->mean.bands, TX_BAND_COUNT);
        print_cells(grain->mean.mfcc, TX_MFCC_COUNT);
        putchar('\n');
    }
}

/* Both take over their arguments, and return NULL if either is NULL or memory runs out. */
static json_t *appended(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

static json_t *extended(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) == 0)
        return object;
    json_decref(object);
    return NULL;
}

/* Further digits would be noise. */
static double rounded(float value)
{
    return round(value * 1e4) / 1e4;
}

static json_t *numbers_in_json(const float *values, int count)
{
    json_t *array = json_array();
    for (int i = 0; i < count; i++)
        array = appended(array, json_real(rounded(values[i])));
    return array;
}

static json_t *with_features(json_t *object, const TxFeatures *features)
{
    for (int i = 0; i < TX_SCALAR_COUNT; i++)
        object = extended(object, tx_feature_names[i], json_real(rounded(features->scalars[i])));
    object = extended(object, tx_feature_names[TX_BANDS],
                      numbers_in_json(features->bands, TX_BAND_COUNT));
    return extended(object, tx_feature_names[TX_MFCC],
                    numbers_in_json(features->mfcc, TX_MFCC_COUNT));
}

static json_t *events_in_json(const TxEventMap *map)
{
    json_t *events = json_array();
    for (size_t i = 0; i < map->events.count; i++) {
        const TxEvent *event = &map->events.items[i];
        events =
            appended(events, json_pack("{sf sf ss sb sf sf sf}", "start",
                                       tx_seconds(event->span.start, map->grid->rate_hz), "end",
                                       tx_seconds(event->span.end, map->grid->rate_hz), "kind",
                                       tx_event_kind_names[event->kind], "one-off", event->one_off,
                                       "low", tx_grid_hz(map->grid, event->lowest_band), "high",
                                       tx_grid_hz(map->grid, event->highest_band), "salience",
                                       rounded(event->salience_db)));
    }
    return events;
}

static json_t *file_in_json(const TxCorpus *corpus, const TxCorpusFile *file)
{
    const TxAnalysis *analysis = file->analysis;
    json_t *onsets = json_array();
    for (size_t i = 0; i < analysis->onset_count; i++)
        onsets = appended(onsets, json_pack("{sf sf}", "position", analysis->onsets[i].time_s,
                                            "strength", rounded(analysis->onsets[i].strength_db)));
    json_t *markers = json_array();
    for (const TxMarker *marker = file->markers; marker < file->markers + file->marker_count;
         marker++)
        markers = appended(markers, json_pack("{ss sf sf}", "name", marker->name, "start",
                                              marker->start_s, "end", marker->end_s));
    const PlainPath path = plain_path(file);
    TxFeatures mean;
    tx_corpus_mean(corpus, file->span, &mean);
    json_t *object = json_pack("{ss ss sf sf si si}", "path", path.text, "name", file->name, "time",
                               tx_seconds(file->span.start, corpus->rate_hz), "duration",
                               seconds_in(corpus, file->span), "channels", file->channels, "rate",
                               file->file_rate_hz);
    object = extended(object, "class", json_string(tx_class_names[analysis->texture_class]));
    object = extended(object, "period", json_real(analysis->beat_s));
    object =
        extended(object, "body", json_pack("[ff]", analysis->body_start_s, analysis->body_end_s));
    object = extended(object, "features", with_features(json_object(), &mean));
    return extended(extended(object, "onsets", onsets), "markers", markers);
}

static json_t *grain_in_json(const TxCorpus *corpus, const TxCorpusGrain *grain)
{
    const TxCorpusFile *file = tx_corpus_file_at(corpus, grain->span.start);
    json_t *object =
        json_pack("{sf si sf sf}", "time", tx_seconds(grain->span.start, corpus->rate_hz), "file",
                  (int)(file - corpus->files), "position",
                  seconds_in(corpus, (TxSpan){file->span.start, grain->span.start}), "duration",
                  seconds_in(corpus, grain->span));
    return with_features(object, &grain->mean);
}

json_t *describe_in_json(const TxLayers *layers)
{
    const TxCorpus *corpus = layers->corpora[TX_LAYER_ALL];
    json_t *files = json_array();
    for (size_t i = 0; i < corpus->file_count; i++)
        files = appended(files, extended(file_in_json(corpus, &corpus->files[i]), "events",
                                         events_in_json(&layers->maps[i])));
    json_t *grains = json_array();
    for (size_t i = 0; i < corpus->grain_count; i++)
        grains = appended(grains, grain_in_json(corpus, &corpus->grains[i]));
    json_t *object = json_pack("{si sf si si ss sf}", "version", JSON_VERSION, "duration",
                               tx_seconds(corpus->frames, corpus->rate_hz), "channels",
                               corpus->channels, "rate", corpus->rate_hz, "class",
                               tx_class_names[corpus->texture_class], "period", corpus->beat_s);
    return extended(extended(object, "files", files), "grains", grains);
}

#include "daemon/http/corpus_views.h"

#include "base/text.h"
#include "control/corpus/corpora.h"
#include "control/engine/engine_list.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    /* A short corpus has too few grains to show its shape, so each gives several points. */
    ENOUGH_POINTS = 4000,
    MAX_POINTS_A_GRAIN = 16,
    NUMBERS_A_POINT = 1 + TX_SCALAR_COUNT,
    USUAL_COLUMNS = 1024,
    MAX_COLUMNS = 8192,
    NUMBERS_A_COLUMN = 3,
    MAX_LISTED_FILES = 2048,
};

/* Such a point is the mean of as long a stretch as targets are judged on. */
static const double POINT_REACH_S = 0.25;

typedef struct {
    TxCorpus *corpus;
    double from_s; /* these three for the levels */
    double to_s;
    size_t columns;
} View;

static void destroy_view(void *context)
{
    View *view = context;
    tx_corpus_unref(view->corpus);
    free(view);
}

static json_t *engines_with(unsigned flags, unsigned without)
{
    json_t *names = json_array();
    for (size_t n = 0; tx_engine_at(n); n++) {
        if ((tx_engine_at(n)->flags & (flags | without)) == flags)
            json_array_append_new(names, json_string(tx_engine_at(n)->name));
    }
    return names;
}

static Response make_summary(void *context, const TxTask *task)
{
    (void)task;
    const TxCorpus *corpus = ((View *)context)->corpus;
    json_t *features = json_array();
    for (int i = 0; i < TX_SCALAR_COUNT; i++)
        json_array_append_new(features, json_pack("{ss ss}", "name", tx_feature_names[i], "unit",
                                                  tx_feature_units[i]));
    json_t *files = json_array();
    for (size_t i = 0; i < TX_MIN(corpus->file_count, MAX_LISTED_FILES); i++) {
        const TxCorpusFile *file = &corpus->files[i];
        json_array_append_new(files,
                              json_pack("{so sf}", "name", json_plain(basename(file->path)),
                                        "start", tx_seconds(file->span.start, corpus->rate_hz)));
    }
    return response_json(
        json_pack("{sf so so so so}", "duration", tx_seconds(corpus->frames, corpus->rate_hz),
                  "features", features, "files", files, "computing", engines_with(0, TX_SEEKABLE),
                  "steerable", engines_with(TX_SEEKABLE | TX_STEERABLE, 0)));
}

static void measure_point(const TxCorpus *corpus, const TxCorpusGrain *grain, size_t part,
                          size_t parts, float point[NUMBERS_A_POINT])
{
    const TxFrames start =
        grain->span.start + tx_span_length(grain->span) * (TxFrames)part / (TxFrames)parts;
    TxFeatures mean = grain->mean;
    if (parts > 1) {
        const TxFrames middle = start + tx_span_length(grain->span) / (TxFrames)(2 * parts);
        const TxFrames reach = tx_frames(POINT_REACH_S, corpus->rate_hz);
        const TxFrames file_start = tx_corpus_file_at(corpus, start)->span.start;
        tx_corpus_mean(corpus, (TxSpan){TX_MAX(middle - reach, file_start), middle + reach}, &mean);
    }
    point[0] = (float)tx_seconds(start, corpus->rate_hz);
    memcpy(point + 1, mean.scalars, sizeof mean.scalars);
}

static Response make_points(void *context, const TxTask *task)
{
    (void)task;
    const TxCorpus *corpus = ((View *)context)->corpus;
    const size_t parts = TX_CLAMP(ENOUGH_POINTS / corpus->grain_count, 1, MAX_POINTS_A_GRAIN);
    const size_t count = corpus->grain_count * parts;
    float *points = calloc(count, NUMBERS_A_POINT * sizeof *points);
    for (size_t i = 0; points && i < count; i++)
        measure_point(corpus, &corpus->grains[i / parts], i % parts, parts,
                      points + i * NUMBERS_A_POINT);
    return response_floats(points, count * NUMBERS_A_POINT);
}

/* The greatest RMS of a hop, the RMS of all, and the centroid weighted by power. */
static void measure_column(const TxCorpus *corpus, double from_s, double to_s,
                           float column[NUMBERS_A_COLUMN])
{
    const long first = lround(from_s * TX_HOPS_PER_SECOND);
    const long end = TX_MAX(lround(to_s * TX_HOPS_PER_SECOND), first + 1);
    const TxCorpusFile *file = NULL;
    double greatest = 0;
    double total = 0;
    double moment = 0;
    for (long hop = first; hop < end; hop++) {
        const TxFrames position = (TxFrames)hop * corpus->rate_hz / TX_HOPS_PER_SECOND;
        if (!file || position >= file->span.end)
            file = tx_corpus_file_at(corpus, position);
        const size_t own_hop =
            (size_t)((position - file->span.start) * TX_HOPS_PER_SECOND / corpus->rate_hz);
        const double power =
            tx_level_to_power(tx_analysis_scalar(file->analysis, own_hop, TX_ENERGY));
        greatest = TX_MAX(greatest, power);
        total += power;
        moment += power * tx_analysis_scalar(file->analysis, own_hop, TX_CENTROID);
    }
    column[0] = (float)sqrt(greatest);
    column[1] = (float)sqrt(total / (double)(end - first));
    column[2] = total > 0 ? (float)(moment / total) : 0;
}

static Response make_levels(void *context, const TxTask *task)
{
    const View *view = context;
    const double width_s = (view->to_s - view->from_s) / (double)view->columns;
    float *levels = calloc(view->columns, NUMBERS_A_COLUMN * sizeof *levels);
    for (size_t i = 0; levels && i < view->columns && !tx_task_cancelled(task); i++)
        measure_column(view->corpus, view->from_s + (double)i * width_s,
                       view->from_s + (double)(i + 1) * width_s, levels + i * NUMBERS_A_COLUMN);
    return response_floats(levels, view->columns * NUMBERS_A_COLUMN);
}

/* Leaves `number` as it is if the query lacks the key. False if what it has is no number. */
static bool read_argument(const char *query, const char *key, double *number)
{
    const size_t length = strlen(key);
    for (const char *pair = query; *pair; pair += strspn(pair, "&")) {
        const char *end = strchrnul(pair, '&');
        if (strncmp(pair, key, length) == 0 && pair[length] == '=') {
            char word[64];
            snprintf(word, sizeof word, "%.*s", (int)(end - pair - length - 1), pair + length + 1);
            return tx_parse_number(word, number);
        }
        pair = end;
    }
    return true;
}

static bool read_stretch(const char *query, View *view)
{
    const double duration_s = tx_seconds(view->corpus->frames, view->corpus->rate_hz);
    double columns = USUAL_COLUMNS;
    view->to_s = duration_s;
    if (!read_argument(query, "from", &view->from_s) || !read_argument(query, "to", &view->to_s) ||
        !read_argument(query, "columns", &columns))
        return false;
    view->from_s = TX_CLAMP(view->from_s, 0, duration_s);
    view->to_s = TX_CLAMP(view->to_s, view->from_s, duration_s);
    view->columns = (size_t)TX_CLAMP(columns, 1, MAX_COLUMNS);
    return true;
}

static const Maker *maker_of(const char *leaf)
{
    static const struct {
        const char *leaf;
        Maker maker;
    } views[] = {{"", {MAKER_COMPUTES, make_summary, destroy_view}},
                 {"/points", {MAKER_COMPUTES, make_points, destroy_view}},
                 {"/levels", {MAKER_COMPUTES, make_levels, destroy_view}}};
    for (size_t i = 0; i < TX_COUNT(views); i++) {
        if (strcmp(leaf, views[i].leaf) == 0)
            return &views[i].maker;
    }
    return NULL;
}

Response corpus_view(const Request *request, const char *rest)
{
    const char *leaf = strchrnul(rest, '/');
    const Maker *maker = maker_of(leaf);
    if (!maker)
        return response_text(HTTP_NOT_FOUND, "%s: a corpus has /points and /levels", leaf);
    char name[TX_NAME_SIZE + 1];
    snprintf(name, sizeof name, "%.*s", (int)(leaf - rest), rest);
    const TxNamedCorpus *named = tx_corpora_named(request->daemon->server, name);
    if (!named || !named->corpus || named->corpus->grain_count == 0)
        return response_text(HTTP_NOT_FOUND, "no recording is loaded as corpus \"%s\"", name);
    View wanted = {.corpus = named->corpus};
    if (!read_stretch(request->query, &wanted))
        return response_text(HTTP_BAD_REQUEST, "from, to and columns take numbers");
    View *view = malloc(sizeof *view);
    if (view) {
        *view = wanted;
        tx_corpus_ref(view->corpus);
    }
    return response_later(request, maker, view);
}

/* Sounds are compared by how their band levels stand out from the background, with the mere flicker
 * of each band taken off. For two such patterns a and b, the unlikeness is
 * |a - b|^2 / (|a|^2 + |b|^2): 0 if they are the same, and 1 if they have nothing in common.
 *
 * A short example that stands out from its surroundings is an event, and is matched moment by
 * moment, whatever lies behind it. Any other is a texture, and is matched by its mean spectrum.
 */
#include "steering/sound_spotting.h"

#include "steering/feature_track.h"

#include <stdlib.h>

enum {
    MOST_EXAMPLES = 8,
    MEDIAN_SAMPLES = 33,
    BACKGROUND_STEP = 10, /* cells that share one background */
    FLICKER_LAG = 5,      /* cells; more than the track is smoothed over */
};

static const double LONGEST_EVENT_S = 4;
static const double LEAST_SURROUNDINGS_S = 1.5;
static const double TEXTURE_WINDOW_S = 1;
static const float DEPTH_DB = 70; /* what lies further below the loudest band is not heard */
static const float LEAST_FLICKER_DB = 1;
static const float FLICKERS_IGNORED = 1.5F;
/* Mean squares of a pattern, in dB^2: what makes an event, and what is as good as none. */
static const float EVENT_POWER = 0.5F;
static const float FAINT_POWER = 0.1F;

typedef struct {
    TxSpan cells;
    float unlikeness;
} Find;

typedef struct {
    TxTrack levels;
    TxTrack
        pattern; /* of the example in hand; one more dimension holds the unlikeness at each cell */
    float flicker_db[TX_BAND_COUNT];
    float median_db[TX_BAND_COUNT];
    float threshold;
    TX_ARRAY(Find) finds;
} Search;

static TxFrames cells_in(const Search *search, double seconds)
{
    return llround(seconds / search->levels.cell_s);
}

static float *unlikeness_of(const Search *search)
{
    return tx_track_dimension(&search->pattern, TX_BAND_COUNT);
}

static void survey(Search *search)
{
    const size_t count = search->levels.cell_count;
    float *all = search->levels.values;
    float top_db = -INFINITY;
    for (size_t i = 0; i < count * TX_BAND_COUNT; i++)
        top_db = fmaxf(top_db, all[i]);
    for (size_t i = 0; i < count * TX_BAND_COUNT; i++)
        all[i] = fmaxf(all[i], top_db - DEPTH_DB);

    float *steps = unlikeness_of(search);
    for (size_t band = 0; band < TX_BAND_COUNT; band++) {
        const float *levels = tx_track_dimension(&search->levels, band);
        TxQuantiles quantiles;
        tx_quantiles_of(levels, NULL, count, &quantiles);
        search->median_db[band] = tx_quantiles_value(&quantiles, 0.5);
        for (size_t cell = 0; cell < count; cell++)
            steps[cell] = fabsf(levels[(cell + FLICKER_LAG) % count] - levels[cell]);
        /* For Gaussian flicker, the median step is about one deviation. */
        tx_quantiles_of(steps, NULL, count, &quantiles);
        search->flicker_db[band] = fmaxf(tx_quantiles_value(&quantiles, 0.5), LEAST_FLICKER_DB);
    }
}

static float standing_out(float difference_db, float flicker_db)
{
    return copysignf(fmaxf(fabsf(difference_db) - flicker_db, 0), difference_db);
}

static float median_around(const float *levels, TxFrames count, TxFrames centre, TxFrames reach)
{
    const TxFrames first = TX_CLAMP(centre - reach, 0, TX_MAX(count - 1 - 2 * reach, 0));
    const TxFrames width = TX_MIN(2 * reach, count - 1 - first);
    float sorted[MEDIAN_SAMPLES];
    for (int i = 0; i < MEDIAN_SAMPLES; i++) {
        const float level = levels[first + width * i / (MEDIAN_SAMPLES - 1)];
        int place = i;
        for (; place > 0 && sorted[place - 1] > level; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = level;
    }
    return sorted[MEDIAN_SAMPLES / 2];
}

/* What rises above its surroundings, which reach far enough to outnumber an event of `length`. */
static void make_event_pattern(Search *search, TxFrames length)
{
    const TxFrames count = (TxFrames)search->levels.cell_count;
    const TxFrames reach = TX_MAX(2 * length, cells_in(search, LEAST_SURROUNDINGS_S));
    for (size_t band = 0; band < TX_BAND_COUNT; band++) {
        const float *levels = tx_track_dimension(&search->levels, band);
        float *pattern = tx_track_dimension(&search->pattern, band);
        const float flicker_db = FLICKERS_IGNORED * search->flicker_db[band];
        float background_db = 0;
        for (TxFrames cell = 0; cell < count; cell++) {
            if (cell % BACKGROUND_STEP == 0)
                background_db = median_around(levels, count, cell + BACKGROUND_STEP / 2, reach);
            pattern[cell] = fmaxf(standing_out(levels[cell] - background_db, flicker_db), 0);
        }
    }
}

static float power_of(const Search *search, TxSpan cells)
{
    float sum = 0;
    for (size_t band = 0; band < TX_BAND_COUNT; band++) {
        const float *pattern = tx_track_dimension(&search->pattern, band);
        for (TxFrames cell = cells.start; cell < cells.end; cell++)
            sum += pattern[cell] * pattern[cell];
    }
    return sum / (float)(TX_BAND_COUNT * tx_span_length(cells));
}

static float event_unlikeness(const Search *search, TxSpan example, TxFrames start)
{
    const TxFrames length = tx_span_length(example);
    float apart = 0;
    float both = 0;
    for (size_t band = 0; band < TX_BAND_COUNT; band++) {
        const float *a = tx_track_dimension(&search->pattern, band) + example.start;
        const float *b = tx_track_dimension(&search->pattern, band) + start;
#pragma omp simd reduction(+ : apart, both)
        for (TxFrames i = 0; i < length; i++) {
            apart += (a[i] - b[i]) * (a[i] - b[i]);
            both += a[i] * a[i] + b[i] * b[i];
        }
    }
    return apart / both;
}

static bool find_events(Search *search, TxSpan example)
{
    const TxFrames length = tx_span_length(example);
    const TxFrames starts = (TxFrames)search->levels.cell_count - length + 1;
    float *unlikeness = unlikeness_of(search);
    for (TxFrames start = 0; start < starts; start++)
        unlikeness[start] = event_unlikeness(search, example, start);
    for (TxFrames start = 0; start < starts; start++) {
        bool best = unlikeness[start] <= search->threshold;
        for (TxFrames n = 1; best && n <= length / 2; n++)
            best = (start < n || unlikeness[start - n] > unlikeness[start]) &&
                   (start + n >= starts || unlikeness[start + n] >= unlikeness[start]);
        if (best && !TX_PUSH(search->finds, (Find){{start, start + length}, unlikeness[start]}))
            return false;
    }
    return true;
}

static void mean_pattern(const Search *search, TxSpan cells, float pattern[TX_BAND_COUNT])
{
    for (size_t band = 0; band < TX_BAND_COUNT; band++) {
        const float *levels = tx_track_dimension(&search->levels, band);
        double sum = 0;
        for (TxFrames cell = cells.start; cell < cells.end; cell++)
            sum += levels[cell];
        const float mean_db = (float)(sum / (double)tx_span_length(cells));
        pattern[band] = standing_out(mean_db - search->median_db[band], search->flicker_db[band]);
    }
}

/* A texture may be the background itself, and so have no pattern: hence FAINT_POWER. */
static bool find_textures(Search *search, TxSpan example)
{
    const TxFrames count = (TxFrames)search->levels.cell_count;
    const TxFrames window = TX_MIN(cells_in(search, TEXTURE_WINDOW_S), count);
    float a[TX_BAND_COUNT];
    mean_pattern(search, example, a);
    for (TxFrames start = 0; start + window <= count; start += BACKGROUND_STEP) {
        float b[TX_BAND_COUNT];
        mean_pattern(search, (TxSpan){start, start + window}, b);
        float apart = 0;
        float both = FAINT_POWER * TX_BAND_COUNT;
        for (size_t band = 0; band < TX_BAND_COUNT; band++) {
            apart += (a[band] - b[band]) * (a[band] - b[band]);
            both += a[band] * a[band] + b[band] * b[band];
        }
        /* Only the middle of a window is sure to be what the window is. */
        const TxSpan middle = {start + window * 3 / 10, start + (window * 7 + 9) / 10};
        if (apart / both <= search->threshold &&
            !TX_PUSH(search->finds, (Find){middle, apart / both}))
            return false;
    }
    return true;
}

static bool find_like(Search *search, TxSpan example)
{
    if (tx_span_length(example) <= cells_in(search, LONGEST_EVENT_S)) {
        make_event_pattern(search, tx_span_length(example));
        if (power_of(search, example) >= EVENT_POWER)
            return find_events(search, example);
    }
    return find_textures(search, example);
}

static int likest_first(const void *a, const void *b)
{
    const Find *x = a;
    const Find *y = b;
    if (x->unlikeness != y->unlikeness)
        return x->unlikeness < y->unlikeness ? -1 : 1;
    return (x->cells.start > y->cells.start) - (x->cells.start < y->cells.start);
}

static bool add_finds(Search *search, const TxCorpus *corpus, size_t most, TxSpans *spans)
{
    const double cell_frames = search->levels.cell_s * corpus->rate_hz;
    if (search->finds.count > 0)
        qsort(search->finds.items, search->finds.count, sizeof(Find), likest_first);
    TxSpans examples = {0};
    bool ok = tx_spans_copy(&examples, spans);
    for (size_t i = 0; ok && i < search->finds.count && spans->count < most; i++) {
        const TxSpan cells = search->finds.items[i].cells;
        TxSpan span = {llround((double)cells.start * cell_frames),
                       llround((double)cells.end * cell_frames)};
        const TxSpan file = tx_corpus_file_at(corpus, (span.start + span.end) / 2)->span;
        span = (TxSpan){TX_MAX(span.start, file.start), TX_MIN(span.end, file.end)};
        /* An example finds itself, but keeps the ends that it was given. */
        if (10 * tx_spans_overlap(&examples, span) < 9 * tx_span_length(span))
            ok = tx_spans_add(spans, span);
    }
    tx_spans_clear(&examples);
    return ok;
}

static TxStatus search_all(Search *search, const TxCorpus *corpus, const TxSpans *examples,
                           const TxTask *task, TxError *error)
{
    const TxFrames count = (TxFrames)search->levels.cell_count;
    const double cell_frames = search->levels.cell_s * corpus->rate_hz;
    search->pattern = search->levels;
    search->pattern.values = calloc((size_t)count, (TX_BAND_COUNT + 1) * sizeof(float));
    if (!search->pattern.values)
        return tx_no_memory(error);
    survey(search);
    const size_t taken = TX_MIN(examples->count, MOST_EXAMPLES);
    for (size_t i = 0; i < taken; i++) {
        if (tx_task_cancelled(task))
            return tx_cancelled(error);
        const TxSpan span = examples->items[i * examples->count / taken];
        const TxFrames first = TX_MIN(llround((double)span.start / cell_frames), count - 1);
        const TxFrames end = llround((double)span.end / cell_frames);
        if (!find_like(search, (TxSpan){first, TX_CLAMP(end, first + 1, count)}))
            return tx_no_memory(error);
    }
    return TX_OK;
}

TxStatus tx_spot(const TxCorpus *corpus, float threshold, size_t most, const TxTask *task,
                 TxSpans *spans, TxError *error)
{
    Search search = {.threshold = threshold};
    TxStatus status = tx_track_make(corpus, TX_TRACK_BANDS, task, &search.levels, error);
    if (status == TX_OK)
        status = search_all(&search, corpus, spans, task, error);
    if (status == TX_OK && !add_finds(&search, corpus, most, spans))
        status = tx_no_memory(error);
    free(search.levels.values);
    free(search.pattern.values);
    free(search.finds.items);
    return status;
}

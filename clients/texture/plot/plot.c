#include "clients/texture/plot/plot.h"

#include "clients/texture/plot/spectrogram.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PAGE_WIDTH = 1400, LEFT = 84, CHART_WIDTH = 1200, RANGE_DB = 70 };

static const double LOWEST_HZ = 30.0;
static const double HIGHEST_HZ = 20000.0;

static double seconds_of(const TxCorpus *corpus)
{
    return tx_seconds(corpus->frames, corpus->rate_hz);
}

static Axis frequency_axis(int rate_hz)
{
    return (Axis){"frequency (Hz)", LOWEST_HZ, fmin(HIGHEST_HZ, rate_hz / 2.0), true};
}

static Axis level_axis(double peak_db)
{
    const double top_db = fmax(5 * ceil(peak_db / 5), TX_SILENCE_DB + RANGE_DB);
    return (Axis){"level in an octave (dBFS)", top_db - RANGE_DB, top_db, false};
}

static void draw_sound(const TxCorpus *corpus, const Spectrogram *spectrogram, const Chart *chart,
                       Axis levels)
{
    char title[256];
    const char *name = strrchr(corpus->files[0].path, '/') + 1;
    int used = snprintf(title, sizeof title, "%.120s", name);
    if (corpus->file_count > 1)
        used += snprintf(title + used, sizeof title - (size_t)used, " and %zu more",
                         corpus->file_count - 1);
    used += snprintf(title + used, sizeof title - (size_t)used, ": %s",
                     tx_class_names[corpus->texture_class]);
    if (corpus->beat_s > 0)
        snprintf(title + used, sizeof title - (size_t)used, ", period %.3f s", corpus->beat_s);
    spectrogram_draw(spectrogram, chart, levels);
    chart_draw_axes(chart, title);
    chart_draw_key(chart, levels);
}

static void draw_upright(const Chart *chart, double time_s, double height)
{
    cairo_move_to(chart->page, floor(chart_x(chart, time_s)) + 0.5, chart->top);
    cairo_rel_line_to(chart->page, 0, height);
    cairo_stroke(chart->page);
}

/* Each onset hangs from the top of the spectrogram, the further the stronger it is. */
static void draw_onsets(const TxCorpus *corpus, const Chart *chart)
{
    cairo_set_source_rgb(chart->page, 0.3, 1, 0.9);
    for (const TxCorpusFile *file = corpus->files; file < corpus->files + corpus->file_count;
         file++) {
        const double start_s = tx_seconds(file->span.start, corpus->rate_hz);
        for (size_t i = 0; i < file->analysis->onset_count; i++) {
            const TxOnset onset = file->analysis->onsets[i];
            draw_upright(chart, start_s + onset.time_s, fmin(4 + onset.strength_db, 40));
        }
    }
    use_colour(chart->page, ink);
    draw_text(chart->page, chart->left + chart->width, chart->top - 14, 1,
              "marks: onsets, longer for stronger ones; boxes: events, green for one-offs");
}

static void draw_events(const TxLayers *layers, const Chart *chart)
{
    const TxCorpus *corpus = layers->corpora[TX_LAYER_ALL];
    for (size_t f = 0; f < corpus->file_count; f++) {
        for (size_t i = 0; i < layers->maps[f].events.count; i++) {
            const TxEvent *event = &layers->maps[f].events.items[i];
            const TxFrames start = corpus->files[f].span.start;
            const double left =
                chart_x(chart, tx_seconds(start + event->span.start, corpus->rate_hz));
            const double right =
                chart_x(chart, tx_seconds(start + event->span.end, corpus->rate_hz));
            const double top =
                chart_y(chart, TX_CLAMP(tx_grid_hz(&layers->grid, event->highest_band),
                                        chart->y.low, chart->y.high));
            const double bottom =
                chart_y(chart, TX_CLAMP(tx_grid_hz(&layers->grid, event->lowest_band), chart->y.low,
                                        chart->y.high));
            cairo_set_source_rgba(chart->page, !event->one_off, 1, !event->one_off,
                                  event->one_off ? 1 : 0.6);
            cairo_rectangle(chart->page, left, top, right - left, bottom - top);
            cairo_stroke(chart->page);
        }
    }
}

static void shade(const Chart *chart, double from_s, double to_s)
{
    cairo_rectangle(chart->page, chart_x(chart, from_s), chart->top,
                    chart_x(chart, to_s) - chart_x(chart, from_s), chart->height);
    cairo_fill(chart->page);
}

static void draw_file_ends(const TxCorpus *corpus, const Chart *chart)
{
    for (const TxCorpusFile *file = corpus->files; file < corpus->files + corpus->file_count;
         file++) {
        const double start_s = tx_seconds(file->span.start, corpus->rate_hz);
        use_colour(chart->page, faint_ink);
        shade(chart, start_s, start_s + file->analysis->body_start_s);
        shade(chart, start_s + file->analysis->body_end_s,
              tx_seconds(file->span.end, corpus->rate_hz));
        use_colour(chart->page, ink);
        draw_upright(chart, start_s, chart->height);
    }
}

static void draw_level(const TxCorpus *corpus, Chart chart)
{
    float levels_db[CHART_WIDTH];
    float lowest_db = INFINITY;
    float highest_db = -INFINITY;
    for (int column = 0; column < CHART_WIDTH; column++) {
        const TxSpan span = {corpus->frames * column / CHART_WIDTH,
                             corpus->frames * (column + 1) / CHART_WIDTH};
        TxFeatures mean;
        tx_corpus_mean(corpus, span, &mean);
        levels_db[column] = mean.scalars[TX_ENERGY];
        lowest_db = fminf(lowest_db, levels_db[column]);
        highest_db = fmaxf(highest_db, levels_db[column]);
    }
    chart.y =
        (Axis){"energy (dBFS)", fmaxf(lowest_db, highest_db - RANGE_DB) - 3, highest_db + 3, false};
    draw_file_ends(corpus, &chart);
    use_colour(chart.page, blue_ink);
    for (int column = 0; column < CHART_WIDTH; column++)
        cairo_line_to(chart.page, chart.left + column + 0.5,
                      chart_y(&chart, fmax(levels_db[column], chart.y.low)));
    cairo_stroke(chart.page);
    chart_draw_axes(&chart, "level; fades and silence at the ends are grey");
}

/* The range of a feature over the grains, with a little room round it. */
static Axis grain_axis(const TxCorpus *corpus, TxFeature feature, const char *label)
{
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < corpus->grain_count; i++) {
        low = fmin(low, corpus->grains[i].mean.scalars[feature]);
        high = fmax(high, corpus->grains[i].mean.scalars[feature]);
    }
    const double room = 0.05 * (high - low) + 0.5;
    return (Axis){label, low - room, high + room, false};
}

static void draw_grain_map(const TxCorpus *corpus, Chart chart)
{
    chart.x = grain_axis(corpus, TX_CENTROID, "centroid (Hz)");
    chart.y = grain_axis(corpus, TX_LOUDNESS, "loudness (dB)");
    const double radius = corpus->grain_count < 1000 ? 5 : 2;
    for (size_t i = 0; i < corpus->grain_count; i++) {
        const TxCorpusGrain *grain = &corpus->grains[i];
        cairo_arc(chart.page, chart_x(&chart, grain->mean.scalars[TX_CENTROID]),
                  chart_y(&chart, grain->mean.scalars[TX_LOUDNESS]), radius, 0, 2 * M_PI);
        use_colour(chart.page, ink);
        cairo_stroke_preserve(chart.page);
        use_colour(chart.page, heat((double)grain->span.start / (double)corpus->frames));
        cairo_fill(chart.page);
    }
    chart_draw_axes(&chart, "grain map: a dot for each grain");
    chart_draw_key(&chart, (Axis){"time (s)", 0, seconds_of(corpus), false});
}

TxStatus plot_analysis(const TxLayers *layers, const char *path, TxError *error)
{
    const TxCorpus *corpus = layers->corpora[TX_LAYER_ALL];
    const Axis time = {"time (s)", 0, seconds_of(corpus), false};
    Chart chart = {NULL, LEFT, 34, CHART_WIDTH, 360, time, frequency_axis(corpus->rate_hz)};
    Spectrogram spectrogram;
    TxStatus status = spectrogram_measure(corpus, &chart, &spectrogram, error);
    if (status == TX_OK) {
        chart.page = page_new(PAGE_WIDTH, 980);
        draw_sound(corpus, &spectrogram, &chart, level_axis(spectrogram_peak_db(&spectrogram)));
        draw_events(layers, &chart);
        draw_onsets(corpus, &chart);
        draw_level(corpus, (Chart){chart.page, LEFT, 464, CHART_WIDTH, 120, .x = time});
        draw_grain_map(corpus, (Chart){chart.page, LEFT, 654, CHART_WIDTH, .height = 276});
        status = page_save(chart.page, path, error);
    }
    free(spectrogram.power);
    return status;
}

static void draw_spectra(const Spectrogram spectrograms[2], Chart chart)
{
    const char *const names[] = {"upper sound", "lower sound"};
    const Colour colours[] = {blue_ink, orange_ink};
    const int rows = spectrograms[0].rows;
    double peak_db = TX_SILENCE_DB;
    for (int i = 0; i < 2 * rows; i++)
        peak_db = fmax(peak_db, spectrogram_mean_db(&spectrograms[i / rows], i % rows));
    chart.y = level_axis(peak_db + 1);
    for (int i = 0; i < 2; i++) {
        use_colour(chart.page, colours[i]);
        for (int row = 0; row < rows; row++)
            cairo_line_to(
                chart.page, chart.left + chart.width * (row + 0.5) / rows,
                chart_y(&chart, fmax(spectrogram_mean_db(&spectrograms[i], row), chart.y.low)));
        cairo_stroke(chart.page);
        draw_text(chart.page, chart.left + chart.width - 110 * (1 - i), chart.top - 14, 1,
                  names[i]);
    }
    chart_draw_axes(&chart, "long-term spectra");
}

TxStatus plot_comparison(const TxCorpus *upper, const TxCorpus *lower, const char *path,
                         TxError *error)
{
    const Axis time = {"time (s)", 0, fmax(seconds_of(upper), seconds_of(lower)), false};
    const Axis frequencies = frequency_axis(TX_MAX(upper->rate_hz, lower->rate_hz));
    Chart chart = {NULL, LEFT, 34, CHART_WIDTH, 280, time, frequencies};
    Spectrogram spectrograms[2] = {{0}, {0}};
    TxStatus status = spectrogram_measure(upper, &chart, &spectrograms[0], error);
    if (status == TX_OK)
        status = spectrogram_measure(lower, &chart, &spectrograms[1], error);
    if (status == TX_OK) {
        const Axis levels = level_axis(
            fmax(spectrogram_peak_db(&spectrograms[0]), spectrogram_peak_db(&spectrograms[1])));
        chart.page = page_new(PAGE_WIDTH, 980);
        draw_sound(upper, &spectrograms[0], &chart, levels);
        chart.top = 384;
        draw_sound(lower, &spectrograms[1], &chart, levels);
        draw_spectra(spectrograms,
                     (Chart){chart.page, LEFT, 734, CHART_WIDTH, 196, .x = frequencies});
        status = page_save(chart.page, path, error);
    }
    free(spectrograms[0].power);
    free(spectrograms[1].power);
    return status;
}

/* The model file, as docs/statistical.md describes it. One walk through its rows both writes and
 * reads it. */
#include "engines/statistical/model/model.h"

#include "base/array.h"
#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { FORMAT_VERSION = 2, WORD_SIZE = 40, LEAST_TOP_HZ = 200 };
enum { TIME_STEP_US = 125 }; /* coarser than a float's steps, and finer than a click's */
enum { WHOLE_DIGITS = 9 };   /* marks the range of a whole number */

#define MAGIC "textured-model"
#define SPACES " \t\n"

typedef struct {
    double least;
    double most;
    int digits;
    bool in_decibels;
} Range;

static const Range POWER = {-300, 100, 5, true};
static const Range CLASS_RANGES[TX_STAT_POWER + 1] = {
    [TX_STAT_MEAN] = {1e-9, 1e2, 5, false}, [TX_STAT_VARIANCE] = {0, 1e2, 4, false},
    [TX_STAT_SKEW] = {-1e3, 1e3, 4, false}, [TX_STAT_KURTOSIS] = {0, 1e6, 4, false},
    [TX_STAT_C] = {-1e2, 1e2, 3, false},    [TX_STAT_MODPOWER] = {0, 1e6, 3, false},
    [TX_STAT_C1] = {-1e2, 1e2, 3, false},   [TX_STAT_C2] = {-1e2, 1e2, 3, false},
    [TX_STAT_POWER] = {-300, 100, 5, true},
};

/* Writes when `rest` is NULL, and otherwise reads. After a failure it does nothing more. */
typedef struct {
    const char *rest;
    int line;
    TX_ARRAY(char) text;
    TxStatus status;
    TxError *error;
} Pen;

static void put(Pen *pen, const char *words)
{
    for (; *words && pen->status == TX_OK; words++)
        if (!TX_PUSH(pen->text, *words))
            pen->status = TX_NO_MEMORY;
}

/* An empty word is the end of the text. */
static void take_word(Pen *pen, char word[WORD_SIZE])
{
    while (*pen->rest && strchr(SPACES "#", *pen->rest)) {
        pen->line += *pen->rest == '\n';
        pen->rest += *pen->rest == '#' ? strcspn(pen->rest, "\n") : 1;
    }
    const size_t length = strcspn(pen->rest, SPACES "#");
    snprintf(word, WORD_SIZE, "%.*s", (int)TX_MIN(length, (size_t)WORD_SIZE - 1), pen->rest);
    if (length >= WORD_SIZE)
        memcpy(word + WORD_SIZE - 4, "...", 4);
    pen->rest += length;
}

static void refuse(Pen *pen, const char *word, const char *expected)
{
    if (*word)
        tx_error_set(pen->error, "the model is damaged: line %d has \"%s\" where %s should be",
                     pen->line, word, expected);
    else
        tx_error_set(pen->error, "the model is damaged: it is cut short where %s should be",
                     expected);
    pen->status = TX_INVALID;
}

static void heading(Pen *pen, const char *name)
{
    char word[WORD_SIZE];
    if (pen->status != TX_OK)
        return;
    if (!pen->rest) {
        put(pen, pen->text.count ? "\n" : "");
        put(pen, name);
        return;
    }
    take_word(pen, word);
    if (strcasecmp(word, name) != 0) {
        char quoted[WORD_SIZE];
        snprintf(quoted, sizeof quoted, "\"%s\"", name);
        refuse(pen, word, quoted);
    }
}

static void write_number(Pen *pen, double value, Range range)
{
    char word[WORD_SIZE];
    value = range.in_decibels ? 10 * log10(value) : value;
    snprintf(word, sizeof word, " %.*g", range.digits, fmin(fmax(value, range.least), range.most));
    char *comma = strchr(word, ','); /* from the locale */
    if (comma)
        *comma = '.';
    put(pen, word);
}

static double number(Pen *pen, double value, Range range)
{
    char word[WORD_SIZE];
    if (pen->status == TX_OK && !pen->rest)
        write_number(pen, value, range);
    if (pen->status != TX_OK || !pen->rest)
        return value;
    take_word(pen, word);
    const bool whole = range.digits == WHOLE_DIGITS;
    double read = 0;
    if (tx_parse_number(word, &read) && read >= range.least && read <= range.most &&
        (!whole || read == floor(read)))
        return range.in_decibels ? pow(10, read / 10) : read;
    char expected[80];
    snprintf(expected, sizeof expected, "a %snumber from %g to %g", whole ? "whole " : "",
             range.least, range.most);
    refuse(pen, word, expected);
    return value;
}

static void numbers(Pen *pen, float *values, int count, Range range)
{
    for (int i = 0; i < count; i++)
        values[i] = number(pen, values[i], range);
}

static int count_row(Pen *pen, const char *name, int value, int least, int most)
{
    heading(pen, name);
    return (int)number(pen, value, (Range){least, most, WHOLE_DIGITS, false});
}

/* A class with one value a band takes one row, and the others a row for each band. */
static void statistics_rows(Pen *pen, TxStatistics *statistics, unsigned classes, int fewer_digits)
{
    for (TxStatClass which = 0; which <= TX_STAT_POWER; which++) {
        const TxStatLayout *layout = &tx_stat_layouts[which];
        Range range = CLASS_RANGES[which];
        range.digits -= fewer_digits;
        for (int band = 0; band < statistics->bands && tx_stat_in(classes, which); band++) {
            if (band == 0 || layout->count > 1)
                heading(pen, layout->name);
            numbers(pen, statistics->band[band].values + layout->first, layout->count, range);
        }
    }
}

static void fine_rows(Pen *pen, TxTexture *texture)
{
    for (int cell = 0; cell < TX_SPECTRUM_CELLS; cell += TX_CELLS_A_BAND) {
        heading(pen, "spectrum");
        numbers(pen, texture->spectrum + cell, TX_CELLS_A_BAND, (Range){-300, 100, 4, true});
    }
    for (int cell = 0; cell < TX_RHYTHM_CELLS; cell += TX_CELLS_AN_OCTAVE) {
        heading(pen, "rhythm");
        numbers(pen, texture->rhythm + cell, TX_CELLS_AN_OCTAVE, (Range){0, 1, 3, false});
    }
    texture->tone_count = count_row(pen, "tones", texture->tone_count, 0, TX_MAX_TONES);
    for (int i = 0; i < texture->tone_count; i++) {
        heading(pen, "tone");
        numbers(pen, &texture->tones[i].hz, 1, (Range){0, TX_FULL_TOP_HZ, 7, false});
        numbers(pen, &texture->tones[i].power, 1, POWER);
        numbers(pen, texture->tones[i].side, 2, (Range){-1e3, 1e3, 3, false});
    }
    for (int band = 0; band < texture->statistics.bands; band++) {
        TxImage *image = &texture->images[band];
        heading(pen, "image");
        numbers(pen, &image->balance, 1, (Range){-1e2, 1e2, 4, false});
        numbers(pen, &image->width, 1, (Range){0, 1e3, 3, false});
        numbers(pen, &image->shared, 1, (Range){-1, 1, 3, false});
        numbers(pen, image->mean, 2, (Range){0.1, 10, 3, false});
        numbers(pen, image->variance, 2, (Range){0.1, 10, 3, false});
    }
}

static void passage_rows(Pen *pen, TxModel *model)
{
    const int bands = model->texture.statistics.bands;
    model->passage_count = count_row(pen, "passages", model->passage_count, 0, TX_MAX_PASSAGES);
    for (int i = 0; i < model->passage_count; i++) {
        TxPassage *passage = &model->passages[i];
        count_row(pen, "passage", i + 1, i + 1, i + 1);
        passage->statistics.bands = bands;
        statistics_rows(pen, &passage->statistics, TX_SEGMENT_CLASSES, 1);
        for (int point = 0; point < TX_PASSAGE_POINTS; point++) {
            heading(pen, "contour");
            numbers(pen, passage->contour[point], bands, (Range){0.01, 100, 3, false});
        }
    }
}

/* Times are whole microseconds, and never go back. */
static void time_row(Pen *pen, const char *name, float *time_s, double *earliest_us)
{
    heading(pen, name);
    const Range range = {*earliest_us, 1e6 * TX_MODEL_SECONDS, WHOLE_DIGITS, false};
    *earliest_us = number(pen, TIME_STEP_US * round(*time_s * 1e6 / TIME_STEP_US), range);
    *time_s = *earliest_us / 1e6;
}

static void detail_rows(Pen *pen, TxModel *model)
{
    double earliest_us = 0;
    model->click_count = count_row(pen, "clicks", model->click_count, 0, TX_MAX_CLICKS);
    for (TxClick *click = model->clicks; click < model->clicks + model->click_count; click++) {
        time_row(pen, "click", &click->time_s, &earliest_us);
        numbers(pen, click->decay_s, 2, (Range){1e-4, 0.2, 2, false});
        for (int part = 0; part < 2; part++)
            numbers(pen, click->energy_s[part], TX_CLICK_BANDS, (Range){-60, 60, 2, true});
    }
    earliest_us = 0;
    model->partial_count = count_row(pen, "partials", model->partial_count, 0, TX_MAX_PARTIALS);
    for (TxPartial *line = model->partials; line < model->partials + model->partial_count; line++) {
        time_row(pen, "partial", &line->time_s, &earliest_us);
        numbers(pen, &line->length_s, 1, (Range){0.01, 2, 3, false});
        numbers(pen, line->hz, TX_PARTIAL_POINTS, (Range){1, TX_PARTIAL_TOP_HZ, 4, false});
        numbers(pen, line->power_hz, TX_PARTIAL_POINTS, (Range){-10, 70, 2, true});
    }
}

static void all_rows(Pen *pen, TxModel *model)
{
    TxTexture *texture = &model->texture;
    const int version = count_row(pen, MAGIC, FORMAT_VERSION, 1, 1000000);
    if (version > FORMAT_VERSION)
        pen->status = tx_fail(pen->error, TX_INVALID,
                              "the model is of version %d, and this textured reads up to %d; "
                              "upgrade it, or make the model again",
                              version, FORMAT_VERSION);
    heading(pen, "top");
    texture->top_hz = number(pen, texture->top_hz, (Range){LEAST_TOP_HZ, TX_FULL_TOP_HZ, 7, false});
    texture->statistics.bands = tx_band_count(fmax(texture->top_hz, LEAST_TOP_HZ));
    texture->stereo = count_row(pen, "channels", 1 + texture->stereo, 1, 2) == 2;
    texture->inverted = count_row(pen, "inverted", texture->inverted, 0, 1);
    statistics_rows(pen, &texture->statistics, TX_STAT_ALL, 0);
    fine_rows(pen, texture);
    model->segment_count = count_row(pen, "segments", model->segment_count, 0, TX_MAX_SEGMENTS);
    for (int i = 0; i < model->segment_count; i++) {
        count_row(pen, "segment", i + 1, i + 1, i + 1);
        model->segments[i].bands = texture->statistics.bands;
        statistics_rows(pen, &model->segments[i], TX_SEGMENT_CLASSES, 1);
    }
    if (version >= 2) {
        heading(pen, "body");
        model->start_s = number(pen, model->start_s, (Range){0, TX_MODEL_SECONDS, 7, false});
        model->seconds = number(pen, model->seconds, (Range){1, TX_MODEL_SECONDS, 7, false});
        passage_rows(pen, model);
        detail_rows(pen, model);
    }
    heading(pen, "end");
}

char *tx_model_write(const TxModel *model)
{
    TxModel *copy = malloc(sizeof *copy);
    if (!copy)
        return NULL;
    Pen pen = {0};
    all_rows(&pen, memcpy(copy, model, sizeof *copy));
    free(copy);
    put(&pen, "\n");
    if (pen.status == TX_OK && TX_PUSH(pen.text, '\0'))
        return pen.text.items;
    free(pen.text.items);
    return NULL;
}

TxStatus tx_model_read(const char *text, TxModel *model, TxError *error)
{
    memset(model, 0, sizeof *model);
    Pen pen = {.rest = text, .line = 1, .error = error};
    all_rows(&pen, model);
    char word[WORD_SIZE] = "";
    if (pen.status == TX_OK)
        take_word(&pen, word);
    if (*word)
        refuse(&pen, word, "nothing more");
    if (pen.status == TX_OK && tx_statistics_power(&model->texture.statistics) < TX_SILENT_POWER)
        return tx_fail(error, TX_INVALID, "the model is of silence");
    return pen.status;
}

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
} Serialiser;

static void put(Serialiser *io, const char *words)
{
    for (; *words && io->status == TX_OK; words++)
        if (!TX_PUSH(io->text, *words))
            io->status = TX_NO_MEMORY;
}

/* An empty word is the end of the text. */
static void take_word(Serialiser *io, char word[WORD_SIZE])
{
    while (*io->rest && strchr(SPACES "#", *io->rest)) {
        io->line += *io->rest == '\n';
        io->rest += *io->rest == '#' ? strcspn(io->rest, "\n") : 1;
    }
    const size_t length = strcspn(io->rest, SPACES "#");
    snprintf(word, WORD_SIZE, "%.*s", (int)TX_MIN(length, (size_t)WORD_SIZE - 1), io->rest);
    if (length >= WORD_SIZE)
        memcpy(word + WORD_SIZE - 4, "...", 4);
    io->rest += length;
}

static void refuse(Serialiser *io, const char *word, const char *expected)
{
    if (*word)
        tx_error_set(io->error, "the model is damaged: line %d has \"%s\" where %s should be",
                     io->line, word, expected);
    else
        tx_error_set(io->error, "the model is damaged: it is cut short where %s should be",
                     expected);
    io->status = TX_INVALID;
}

static void heading(Serialiser *io, const char *name)
{
    char word[WORD_SIZE];
    if (io->status != TX_OK)
        return;
    if (!io->rest) {
        put(io, io->text.count ? "\n" : "");
        put(io, name);
        return;
    }
    take_word(io, word);
    if (strcasecmp(word, name) != 0) {
        char quoted[WORD_SIZE];
        snprintf(quoted, sizeof quoted, "\"%s\"", name);
        refuse(io, word, quoted);
    }
}

static void write_number(Serialiser *io, double value, Range range)
{
    char word[WORD_SIZE];
    value = range.in_decibels ? 10 * log10(value) : value;
    snprintf(word, sizeof word, " %.*g", range.digits, fmin(fmax(value, range.least), range.most));
    char *comma = strchr(word, ','); /* from the locale */
    if (comma)
        *comma = '.';
    put(io, word);
}

static double number(Serialiser *io, double value, Range range)
{
    char word[WORD_SIZE];
    if (io->status == TX_OK && !io->rest)
        write_number(io, value, range);
    if (io->status != TX_OK || !io->rest)
        return value;
    take_word(io, word);
    const bool whole = range.digits == WHOLE_DIGITS;
    double read = 0;
    if (tx_parse_number(word, &read) && read >= range.least && read <= range.most &&
        (!whole || read == floor(read)))
        return range.in_decibels ? pow(10, read / 10) : read;
    char expected[80];
    snprintf(expected, sizeof expected, "a %snumber from %g to %g", whole ? "whole " : "",
             range.least, range.most);
    refuse(io, word, expected);
    return value;
}

static void numbers(Serialiser *io, float *values, int count, Range range)
{
    for (int i = 0; i < count; i++)
        values[i] = number(io, values[i], range);
}

static int count_row(Serialiser *io, const char *name, int value, int least, int most)
{
    heading(io, name);
    return (int)number(io, value, (Range){least, most, WHOLE_DIGITS, false});
}

/* A class with one value a band takes one row, and the others a row for each band. */
static void statistics_rows(Serialiser *io, TxStatistics *statistics, unsigned classes,
                            int fewer_digits)
{
    for (TxStatClass which = 0; which <= TX_STAT_POWER; which++) {
        const TxStatLayout *layout = &tx_stat_layouts[which];
        Range range = CLASS_RANGES[which];
        range.digits -= fewer_digits;
        for (int band = 0; band < statistics->bands && tx_stat_in(classes, which); band++) {
            if (band == 0 || layout->count > 1)
                heading(io, layout->name);
            numbers(io, statistics->band[band].values + layout->first, layout->count, range);
        }
    }
}

static void fine_rows(Serialiser *io, TxTexture *texture)
{
    for (int cell = 0; cell < TX_SPECTRUM_CELLS; cell += TX_CELLS_A_BAND) {
        heading(io, "spectrum");
        numbers(io, texture->spectrum + cell, TX_CELLS_A_BAND, (Range){-300, 100, 4, true});
    }
    for (int cell = 0; cell < TX_RHYTHM_CELLS; cell += TX_CELLS_AN_OCTAVE) {
        heading(io, "rhythm");
        numbers(io, texture->rhythm + cell, TX_CELLS_AN_OCTAVE, (Range){0, 1, 3, false});
    }
    texture->tone_count = count_row(io, "tones", texture->tone_count, 0, TX_MAX_TONES);
    for (int i = 0; i < texture->tone_count; i++) {
        heading(io, "tone");
        numbers(io, &texture->tones[i].hz, 1, (Range){0, TX_FULL_TOP_HZ, 7, false});
        numbers(io, &texture->tones[i].power, 1, POWER);
        numbers(io, texture->tones[i].side, 2, (Range){-1e3, 1e3, 3, false});
    }
    for (int band = 0; band < texture->statistics.bands; band++) {
        TxImage *image = &texture->images[band];
        heading(io, "image");
        numbers(io, &image->balance, 1, (Range){-1e2, 1e2, 4, false});
        numbers(io, &image->width, 1, (Range){0, 1e3, 3, false});
        numbers(io, &image->shared, 1, (Range){-1, 1, 3, false});
        numbers(io, image->mean, 2, (Range){0.1, 10, 3, false});
        numbers(io, image->variance, 2, (Range){0.1, 10, 3, false});
    }
}

static void passage_rows(Serialiser *io, TxModel *model)
{
    const int bands = model->texture.statistics.bands;
    model->passage_count = count_row(io, "passages", model->passage_count, 0, TX_MAX_PASSAGES);
    for (int i = 0; i < model->passage_count; i++) {
        TxPassage *passage = &model->passages[i];
        count_row(io, "passage", i + 1, i + 1, i + 1);
        passage->statistics.bands = bands;
        statistics_rows(io, &passage->statistics, TX_SEGMENT_CLASSES, 1);
        for (int point = 0; point < TX_PASSAGE_POINTS; point++) {
            heading(io, "contour");
            numbers(io, passage->contour[point], bands, (Range){0.01, 100, 3, false});
        }
    }
}

/* Times are whole microseconds, and never go back. */
static void time_row(Serialiser *io, const char *name, float *time_s, double *earliest_us)
{
    heading(io, name);
    const Range range = {*earliest_us, 1e6 * TX_MODEL_SECONDS, WHOLE_DIGITS, false};
    *earliest_us = number(io, TIME_STEP_US * round(*time_s * 1e6 / TIME_STEP_US), range);
    *time_s = *earliest_us / 1e6;
}

static void detail_rows(Serialiser *io, TxModel *model)
{
    double earliest_us = 0;
    model->click_count = count_row(io, "clicks", model->click_count, 0, TX_MAX_CLICKS);
    for (TxClick *click = model->clicks; click < model->clicks + model->click_count; click++) {
        time_row(io, "click", &click->time_s, &earliest_us);
        numbers(io, click->decay_s, 2, (Range){1e-4, 0.2, 2, false});
        for (int part = 0; part < 2; part++)
            numbers(io, click->energy_s[part], TX_CLICK_BANDS, (Range){-60, 60, 2, true});
    }
    earliest_us = 0;
    model->partial_count = count_row(io, "partials", model->partial_count, 0, TX_MAX_PARTIALS);
    for (TxPartial *line = model->partials; line < model->partials + model->partial_count; line++) {
        time_row(io, "partial", &line->time_s, &earliest_us);
        numbers(io, &line->length_s, 1, (Range){0.01, 2, 3, false});
        numbers(io, line->hz, TX_PARTIAL_POINTS, (Range){1, TX_PARTIAL_TOP_HZ, 4, false});
        numbers(io, line->power_hz, TX_PARTIAL_POINTS, (Range){-10, 70, 2, true});
    }
}

static void all_rows(Serialiser *io, TxModel *model)
{
    TxTexture *texture = &model->texture;
    const int version = count_row(io, MAGIC, FORMAT_VERSION, 1, 1000000);
    if (version > FORMAT_VERSION)
        io->status = tx_fail(io->error, TX_INVALID,
                             "the model is of version %d, and this textured reads up to %d; "
                             "upgrade it, or make the model again",
                             version, FORMAT_VERSION);
    heading(io, "top");
    texture->top_hz = number(io, texture->top_hz, (Range){LEAST_TOP_HZ, TX_FULL_TOP_HZ, 7, false});
    texture->statistics.bands = tx_band_count(fmax(texture->top_hz, LEAST_TOP_HZ));
    texture->stereo = count_row(io, "channels", 1 + texture->stereo, 1, 2) == 2;
    texture->inverted = count_row(io, "inverted", texture->inverted, 0, 1);
    statistics_rows(io, &texture->statistics, TX_STAT_ALL, 0);
    fine_rows(io, texture);
    model->segment_count = count_row(io, "segments", model->segment_count, 0, TX_MAX_SEGMENTS);
    for (int i = 0; i < model->segment_count; i++) {
        count_row(io, "segment", i + 1, i + 1, i + 1);
        model->segments[i].bands = texture->statistics.bands;
        statistics_rows(io, &model->segments[i], TX_SEGMENT_CLASSES, 1);
    }
    if (version >= 2) {
        heading(io, "body");
        model->start_s = number(io, model->start_s, (Range){0, TX_MODEL_SECONDS, 7, false});
        model->seconds = number(io, model->seconds, (Range){1, TX_MODEL_SECONDS, 7, false});
        passage_rows(io, model);
        detail_rows(io, model);
    }
    heading(io, "end");
}

char *tx_model_write(const TxModel *model)
{
    TxModel *copy = malloc(sizeof *copy);
    if (!copy)
        return NULL;
    Serialiser io = {0};
    all_rows(&io, memcpy(copy, model, sizeof *copy));
    free(copy);
    put(&io, "\n");
    if (io.status == TX_OK && TX_PUSH(io.text, '\0'))
        return io.text.items;
    free(io.text.items);
    return NULL;
}

TxStatus tx_model_read(const char *text, TxModel *model, TxError *error)
{
    memset(model, 0, sizeof *model);
    Serialiser io = {.rest = text, .line = 1, .error = error};
    all_rows(&io, model);
    char word[WORD_SIZE] = "";
    if (io.status == TX_OK)
        take_word(&io, word);
    if (*word)
        refuse(&io, word, "nothing more");
    if (io.status == TX_OK && tx_statistics_power(&model->texture.statistics) < TX_SILENT_POWER)
        return tx_fail(error, TX_INVALID, "the model is of silence");
    return io.status;
}

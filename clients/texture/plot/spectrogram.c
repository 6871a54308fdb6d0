#include "clients/texture/plot/spectrogram.h"

#include "dsp/fft.h"

#include <stdlib.h>
#include <string.h>

static const double WINDOW_SECONDS = 0.04;
/* A column of a long corpus is the mean of this many frames, spread over it. */
enum { MOST_FRAMES_A_COLUMN = 24 };

typedef struct {
    const TxCorpus *corpus;
    size_t size;
    TxFft *fft;
    float *window;
    float *samples;
    float complex *spectrum;
    float *power; /* of each bin, summed over a column's frames */
} Scope;

/* The frame keeps within its file, so that the file's ends make no click. */
static TxStatus add_frame(Scope *scope, TxFrames centre, float weight, TxError *error)
{
    const TxSpan file = tx_corpus_file_at(scope->corpus, centre)->span;
    const TxFrames size = (TxFrames)scope->size;
    const TxFrames start = TX_MAX(TX_MIN(centre - size / 2, file.end - size), file.start);
    const TxSpan span = {start, TX_MIN(start + size, file.end)};
    TxExcerpt excerpt;
    const TxStatus status = tx_corpus_read(scope->corpus, span, &excerpt, error);
    if (status != TX_OK)
        return status;
    const float share = weight / (float)excerpt.buffer->channels;
    for (int channel = 0; channel < excerpt.buffer->channels; channel++) {
        const float *samples = tx_buffer_channel(excerpt.buffer, channel) + (start - excerpt.start);
        for (TxFrames i = 0; i < size; i++)
            scope->samples[i] = i < tx_span_length(span) ? samples[i] * scope->window[i] : 0;
        tx_fft_run(scope->fft, scope->samples, scope->spectrum);
        for (size_t bin = 0; bin <= scope->size / 2; bin++) {
            const float complex value = scope->spectrum[bin];
            scope->power[bin] +=
                share * (crealf(value) * crealf(value) + cimagf(value) * cimagf(value));
        }
    }
    tx_buffer_unref(excerpt.buffer);
    return TX_OK;
}

/* The mean between two places in the spectrum, each bin reaching halfway to the next. */
static double mean_power(const Scope *scope, double low_bin, double high_bin)
{
    double sum = 0;
    for (size_t bin = (size_t)lround(low_bin);
         bin <= scope->size / 2 && (double)bin < high_bin + 0.5; bin++)
        sum += scope->power[bin] *
               (fmin(high_bin, (double)bin + 0.5) - fmax(low_bin, (double)bin - 0.5));
    return sum / (high_bin - low_bin);
}

static void fill_column(const Scope *scope, Axis frequencies, int rows, float *column)
{
    const double step = pow(frequencies.high / frequencies.low, 1.0 / rows);
    double bin = frequencies.low * (double)scope->size / scope->corpus->rate_hz;
    for (int row = 0; row < rows; row++) {
        const double reach = fmax(bin * (step - 1), 1) / 2;
        const double centre = bin * sqrt(step);
        column[row] =
            (float)(M_LN2 * centre * mean_power(scope, fmax(centre - reach, 0), centre + reach));
        bin *= step;
    }
}

static TxStatus measure_columns(Scope *scope, const Chart *chart, Spectrogram *spectrogram,
                                TxError *error)
{
    /* A Hann window, scaled so that the bins add up to the mean square. */
    for (size_t i = 0; i < scope->size; i++)
        scope->window[i] = (float)((1 - cos(2 * M_PI * (double)i / (double)scope->size)) *
                                   sqrt(4.0 / 3) / (double)scope->size);
    const double column_frames = chart->x.high * scope->corpus->rate_hz / chart->width;
    const int frames =
        (int)fmin(ceil(3 * column_frames / (double)scope->size), MOST_FRAMES_A_COLUMN);
    TxStatus status = TX_OK;
    for (int column = 0; status == TX_OK && column < spectrogram->columns; column++) {
        memset(scope->power, 0, scope->size * sizeof(float));
        for (int frame = 0; status == TX_OK && frame < frames; frame++)
            status = add_frame(scope, (TxFrames)((column + (frame + 0.5) / frames) * column_frames),
                               1 / (float)frames, error);
        fill_column(scope, chart->y, spectrogram->rows,
                    spectrogram->power + column * spectrogram->rows);
    }
    return status;
}

TxStatus spectrogram_measure(const TxCorpus *corpus, const Chart *chart, Spectrogram *spectrogram,
                             TxError *error)
{
    const double filled = tx_seconds(corpus->frames, corpus->rate_hz) / chart->x.high;
    spectrogram->columns = (int)fmax(round(filled * chart->width), 1);
    spectrogram->rows = (int)chart->height;
    spectrogram->power =
        calloc((size_t)spectrogram->columns * (size_t)spectrogram->rows, sizeof(float));
    const size_t size = tx_fft_good_size((size_t)tx_frames(WINDOW_SECONDS, corpus->rate_hz));
    Scope scope = {
        corpus,
        size,
        tx_fft_new(TX_FFT_REAL_FORWARD, size),
        tx_fft_allocate(size, sizeof(float)),
        tx_fft_allocate(size, sizeof(float)),
        tx_fft_allocate(size, sizeof(float complex)),
        tx_fft_allocate(size, sizeof(float)),
    };
    const bool ready = spectrogram->power && scope.fft && scope.window && scope.samples &&
                       scope.spectrum && scope.power;
    const TxStatus status =
        ready ? measure_columns(&scope, chart, spectrogram, error) : tx_no_memory(error);
    tx_fft_free(scope.fft);
    free(scope.window);
    free(scope.samples);
    free(scope.spectrum);
    free(scope.power);
    return status;
}

double spectrogram_mean_db(const Spectrogram *spectrogram, int row)
{
    double sum = 0;
    for (int column = 0; column < spectrogram->columns; column++)
        sum += spectrogram->power[column * spectrogram->rows + row];
    return tx_power_to_db(sum / spectrogram->columns);
}

double spectrogram_peak_db(const Spectrogram *spectrogram)
{
    float peak = 0;
    for (int i = 0; i < spectrogram->columns * spectrogram->rows; i++)
        peak = fmaxf(peak, spectrogram->power[i]);
    return tx_power_to_db(peak);
}

static uint32_t pixel_of(Colour colour)
{
    return (uint32_t)(255 * colour.red) << 16 | (uint32_t)(255 * colour.green) << 8 |
           (uint32_t)(255 * colour.blue);
}

void spectrogram_draw(const Spectrogram *spectrogram, const Chart *chart, Axis levels)
{
    cairo_surface_t *image =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, spectrogram->columns, spectrogram->rows);
    uint32_t *pixels = (uint32_t *)cairo_image_surface_get_data(image);
    const int stride = cairo_image_surface_get_stride(image) / (int)sizeof *pixels;
    for (int column = 0; pixels && column < spectrogram->columns; column++) {
        for (int row = 0; row < spectrogram->rows; row++) {
            const double db = tx_power_to_db(spectrogram->power[column * spectrogram->rows + row]);
            pixels[(spectrogram->rows - 1 - row) * stride + column] =
                pixel_of(heat((db - levels.low) / (levels.high - levels.low)));
        }
    }
    cairo_surface_mark_dirty(image);
    cairo_set_source_surface(chart->page, image, chart->left, chart->top);
    cairo_paint(chart->page);
    cairo_surface_destroy(image);
}

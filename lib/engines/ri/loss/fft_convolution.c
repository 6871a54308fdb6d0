#include "engines/ri/loss/fft_convolution.h"

#include "dsp/fft.h"

#include <stdlib.h>
#include <string.h>

enum {
    LINE = 8,       /* complex numbers in a cache line */
    TILE_LINES = 8, /* side by side, are transformed together */
    ROWS_AHEAD = 8, /* are prefetched: rows lie too far apart for the processor to guess */
};

struct TxRiFftConvolution {
    TxRiLayout layout;
    int size; /* of the transform */
    int rows; /* of features that it gives */
    size_t row_step;
    /* At each harmonic of the transform, the filters slide along a strip of their own. */
    TxRiConvolution bank;
    float *weights; /* [harmonic][as the bank has them] */
    float *strips;  /* [harmonic][column][plane][real, imaginary] */
    TxFft *forward;
    TxFft *inverse;
    float complex *tile; /* sequences, `size + LINE` apart; the first is spare */
};

static TxRiConvolution bank_for(const TxRiShape *shape, const TxRiLayout *layout, TxVectorPath path)
{
    return (TxRiConvolution){
        .path = path,
        .filters = shape->filters,
        .runs = 1,
        .run_length = 2 * layout->planes * shape->width,
        .places = tx_ri_places(shape, layout),
        .column_step = 2 * layout->planes,
    };
}

static size_t strip_step(const TxRiLayout *layout)
{
    return tx_matrix_padded(2 * layout->planes * layout->columns + TX_MATRIX_WIDTH);
}

size_t tx_ri_fft_convolution_size(const TxRiShape *shape, const TxRiLayout *layout)
{
    const TxRiConvolution bank = bank_for(shape, layout, TX_PORTABLE);
    return (layout->bins - 1) * (tx_ri_convolution_size(&bank) + strip_step(layout));
}

size_t tx_ri_fft_convolution_row_step(const TxRiShape *shape, const TxRiLayout *layout)
{
    /* An odd number of cache lines, so that the rows spread over the whole cache. */
    return (size_t)(tx_ri_places(shape, layout) * shape->filters) | TX_MATRIX_WIDTH;
}

size_t tx_ri_fft_convolution_maps_size(const TxRiShape *shape, const TxRiLayout *layout)
{
    return (layout->bins - 1 + ROWS_AHEAD) * tx_ri_fft_convolution_row_step(shape, layout);
}

static float complex *sequence(const TxRiFftConvolution *convolution, int index)
{
    return convolution->tile + index * (convolution->size + LINE);
}

/* Writes the complex product with each harmonic of a pair of filters as a real 2 by 2 matrix. */
static void transform_pair(TxRiFftConvolution *convolution, const TxRiShape *shape,
                           const float *weights, int column, int plane, int filter)
{
    const int planes = convolution->layout.planes;
    float complex *taps = sequence(convolution, 0);
    float complex *harmonics = sequence(convolution, 1);
    memset(taps, 0, sizeof *taps * convolution->size);
    for (int bin = 0; bin < shape->height; bin++)
        memcpy(&taps[bin],
               weights + ((column * shape->height + bin) * planes + plane) * shape->filters +
                   filter,
               sizeof *taps);
    /* A network correlates rather than convolves, hence the inverse transform. */
    tx_fft_run(convolution->inverse, taps, harmonics);

    float *real_tap =
        convolution->weights + 2 * (column * planes + plane) * shape->filters + filter;
    for (int harmonic = 0; harmonic < convolution->size; harmonic++) {
        const float complex weight = harmonics[harmonic] / (float)convolution->size;
        float *imaginary_tap = real_tap + shape->filters;
        real_tap[0] = imaginary_tap[1] = crealf(weight);
        real_tap[1] = cimagf(weight);
        imaginary_tap[0] = -cimagf(weight);
        real_tap += tx_ri_convolution_size(&convolution->bank);
    }
}

TxRiFftConvolution *tx_ri_fft_convolution_new(const TxRiShape *shape, const TxRiLayout *layout,
                                              const float *weights, TxVectorPath path)
{
    TxRiFftConvolution *convolution = malloc(sizeof *convolution);
    if (!convolution)
        return NULL;
    const int size = layout->bins - 1;
    const TxRiConvolution bank = bank_for(shape, layout, path);
    *convolution = (TxRiFftConvolution){
        .layout = *layout,
        .size = size,
        .rows = tx_ri_rows(shape, layout) - 1,
        .row_step = tx_ri_fft_convolution_row_step(shape, layout),
        .bank = bank,
        .weights = tx_fft_allocate(size * tx_ri_convolution_size(&bank), sizeof(float)),
        .strips = tx_fft_allocate(size * strip_step(layout), sizeof(float)),
        .forward = tx_fft_new(TX_FFT_FORWARD, size),
        .inverse = tx_fft_new(TX_FFT_INVERSE, size),
        .tile = tx_fft_allocate((TILE_LINES * LINE + 1) * (size + LINE), sizeof(float complex)),
    };
    if (!convolution->weights || !convolution->strips || !convolution->forward ||
        !convolution->inverse || !convolution->tile) {
        tx_ri_fft_convolution_free(convolution);
        return NULL;
    }
    for (int column = 0; column < shape->width; column++)
        for (int plane = 0; plane < layout->planes; plane++)
            for (int filter = 0; filter < shape->filters; filter += 2)
                transform_pair(convolution, shape, weights, column, plane, filter);
    for (int harmonic = 0; harmonic < size; harmonic++)
        tx_ri_convolution_transpose(&bank, convolution->weights +
                                               harmonic * tx_ri_convolution_size(&bank));
    return convolution;
}

void tx_ri_fft_convolution_free(TxRiFftConvolution *convolution)
{
    if (!convolution)
        return;
    free(convolution->weights);
    free(convolution->strips);
    tx_fft_free(convolution->forward);
    tx_fft_free(convolution->inverse);
    free(convolution->tile);
    free(convolution);
}

/* Transforms `count` complex sequences that lie side by side, each running down the rows. Rows from
 * `rows_in` on read as zeros, and those from `rows_out` on are not written. */
static void transform_tile(const TxRiFftConvolution *convolution, const TxFft *fft,
                           float complex *first, int count, int rows_in, int rows_out)
{
    const size_t row_step = convolution->row_step / 2;
    const ptrdiff_t step = convolution->size + LINE;
    for (int row = 0; row < rows_in; row++) {
        const float complex *from = first + row * row_step;
        float complex *to = sequence(convolution, 1) + row;
        for (int line = 0; line < count; line += LINE) {
            __builtin_prefetch(from + ROWS_AHEAD * row_step + line);
#pragma GCC unroll 8
            for (int i = 0; i < LINE; i++)
                memcpy(&to[(line + i) * step], &from[line + i], sizeof *to);
        }
    }
    for (int i = 0; i < count; i++) {
        memset(sequence(convolution, i + 1) + rows_in, 0,
               sizeof *first * (convolution->size - rows_in));
        tx_fft_run(fft, sequence(convolution, i + 1), sequence(convolution, i));
    }
    for (int row = 0; row < rows_out; row++) {
        const float complex *from = sequence(convolution, 0) + row;
        float complex *to = first + row * row_step;
#pragma GCC unroll 8
        for (int i = 0; i < count; i++)
            memcpy(&to[i], &from[i * step], sizeof *to);
    }
}

static void transform_maps(const TxRiFftConvolution *convolution, const TxFft *fft, float *maps,
                           int rows_in, int rows_out)
{
    const int count = convolution->bank.places * convolution->bank.filters / 2;
    const int most = TILE_LINES * LINE;
    for (int done = 0; done < count; done += most)
        transform_tile(convolution, fft, (float complex *)maps + done,
                       count - done < most ? count - done : most, rows_in, rows_out);
}

/* Where the transform of one plane of a column starts among the strips. */
static float complex *in_strips(const TxRiFftConvolution *convolution, int column, int plane)
{
    return (float complex *)convolution->strips + column * convolution->layout.planes + plane;
}

void tx_ri_fft_convolution_apply(TxRiFftConvolution *convolution, const float *image, float *maps)
{
    const TxRiLayout *layout = &convolution->layout;
    const size_t step = strip_step(layout);
    float complex *pixels = sequence(convolution, 0);
    float complex *harmonics = sequence(convolution, 1);
    for (int column = 0; column < layout->columns; column++)
        for (int plane = 0; plane < layout->planes; plane++) {
            for (int bin = 0; bin < convolution->size; bin++)
                pixels[bin] = image[column * layout->column_step + bin * layout->planes + plane];
            tx_fft_run(convolution->forward, pixels, harmonics);
            for (int harmonic = 0; harmonic < convolution->size; harmonic++)
                in_strips(convolution, column, plane)[harmonic * step / 2] = harmonics[harmonic];
        }
    for (int harmonic = 0; harmonic < convolution->size; harmonic++)
        tx_ri_convolution_apply(
            &convolution->bank,
            convolution->weights + harmonic * tx_ri_convolution_size(&convolution->bank),
            convolution->strips + harmonic * step, maps + harmonic * convolution->row_step);
    transform_maps(convolution, convolution->inverse, maps, convolution->size, convolution->rows);
}

void tx_ri_fft_convolution_backward(TxRiFftConvolution *convolution, float *maps,
                                    float *image_gradient)
{
    const TxRiLayout *layout = &convolution->layout;
    const size_t step = strip_step(layout);
    transform_maps(convolution, convolution->forward, maps, convolution->rows, convolution->size);
    memset(convolution->strips, 0, sizeof(float) * convolution->size * step);
    for (int harmonic = 0; harmonic < convolution->size; harmonic++)
        tx_ri_convolution_backward(
            &convolution->bank,
            convolution->weights + harmonic * tx_ri_convolution_size(&convolution->bank),
            maps + harmonic * convolution->row_step, convolution->strips + harmonic * step);

    float complex *harmonics = sequence(convolution, 0);
    float complex *pixels = sequence(convolution, 1);
    for (int column = 0; column < layout->columns; column++)
        for (int plane = 0; plane < layout->planes; plane++) {
            for (int harmonic = 0; harmonic < convolution->size; harmonic++)
                harmonics[harmonic] = in_strips(convolution, column, plane)[harmonic * step / 2];
            tx_fft_run(convolution->inverse, harmonics, pixels);
            for (int bin = 0; bin < convolution->size; bin++)
                image_gradient[column * layout->column_step + bin * layout->planes + plane] +=
                    crealf(pixels[bin]);
        }
}

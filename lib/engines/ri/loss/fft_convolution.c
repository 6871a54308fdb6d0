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

static float complex *sequence(const TxRiFftConvolution *spectral, int index)
{
    return spectral->tile + index * (spectral->size + LINE);
}

/* Writes the complex product with each harmonic of a pair of filters as a real 2 by 2 matrix. */
static void transform_pair(TxRiFftConvolution *spectral, const TxRiShape *shape,
                           const float *weights, int column, int plane, int filter)
{
    const int planes = spectral->layout.planes;
    float complex *taps = sequence(spectral, 0);
    float complex *harmonics = sequence(spectral, 1);
    memset(taps, 0, sizeof *taps * spectral->size);
    for (int bin = 0; bin < shape->height; bin++)
        memcpy(&taps[bin],
               weights + ((column * shape->height + bin) * planes + plane) * shape->filters +
                   filter,
               sizeof *taps);
    /* A network correlates rather than convolves, hence the inverse transform. */
    tx_fft_run(spectral->inverse, taps, harmonics);

    float *real_tap = spectral->weights + 2 * (column * planes + plane) * shape->filters + filter;
    for (int harmonic = 0; harmonic < spectral->size; harmonic++) {
        const float complex weight = harmonics[harmonic] / (float)spectral->size;
        float *imaginary_tap = real_tap + shape->filters;
        real_tap[0] = imaginary_tap[1] = crealf(weight);
        real_tap[1] = cimagf(weight);
        imaginary_tap[0] = -cimagf(weight);
        real_tap += tx_ri_convolution_size(&spectral->bank);
    }
}

TxRiFftConvolution *tx_ri_fft_convolution_new(const TxRiShape *shape, const TxRiLayout *layout,
                                              const float *weights, TxVectorPath path)
{
    TxRiFftConvolution *spectral = malloc(sizeof *spectral);
    if (!spectral)
        return NULL;
    const int size = layout->bins - 1;
    const TxRiConvolution bank = bank_for(shape, layout, path);
    *spectral = (TxRiFftConvolution){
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
    if (!spectral->weights || !spectral->strips || !spectral->forward || !spectral->inverse ||
        !spectral->tile) {
        tx_ri_fft_convolution_free(spectral);
        return NULL;
    }
    for (int column = 0; column < shape->width; column++)
        for (int plane = 0; plane < layout->planes; plane++)
            for (int filter = 0; filter < shape->filters; filter += 2)
                transform_pair(spectral, shape, weights, column, plane, filter);
    for (int harmonic = 0; harmonic < size; harmonic++)
        tx_ri_convolution_transpose(&bank,
                                    spectral->weights + harmonic * tx_ri_convolution_size(&bank));
    return spectral;
}

void tx_ri_fft_convolution_free(TxRiFftConvolution *spectral)
{
    if (!spectral)
        return;
    free(spectral->weights);
    free(spectral->strips);
    tx_fft_free(spectral->forward);
    tx_fft_free(spectral->inverse);
    free(spectral->tile);
    free(spectral);
}

/* Transforms `count` complex sequences that lie side by side, each running down the rows. Rows from
 * `rows_in` on read as zeros, and those from `rows_out` on are not written. */
static void transform_tile(const TxRiFftConvolution *spectral, const TxFft *fft,
                           float complex *first, int count, int rows_in, int rows_out)
{
    const size_t row_step = spectral->row_step / 2;
    const ptrdiff_t step = spectral->size + LINE;
    for (int row = 0; row < rows_in; row++) {
        const float complex *from = first + row * row_step;
        float complex *to = sequence(spectral, 1) + row;
        for (int line = 0; line < count; line += LINE) {
            __builtin_prefetch(from + ROWS_AHEAD * row_step + line);
#pragma GCC unroll 8
            for (int i = 0; i < LINE; i++)
                memcpy(&to[(line + i) * step], &from[line + i], sizeof *to);
        }
    }
    for (int i = 0; i < count; i++) {
        memset(sequence(spectral, i + 1) + rows_in, 0, sizeof *first * (spectral->size - rows_in));
        tx_fft_run(fft, sequence(spectral, i + 1), sequence(spectral, i));
    }
    for (int row = 0; row < rows_out; row++) {
        const float complex *from = sequence(spectral, 0) + row;
        float complex *to = first + row * row_step;
#pragma GCC unroll 8
        for (int i = 0; i < count; i++)
            memcpy(&to[i], &from[i * step], sizeof *to);
    }
}

static void transform_maps(const TxRiFftConvolution *spectral, const TxFft *fft, float *maps,
                           int rows_in, int rows_out)
{
    const int count = spectral->bank.places * spectral->bank.filters / 2;
    const int most = TILE_LINES * LINE;
    for (int done = 0; done < count; done += most)
        transform_tile(spectral, fft, (float complex *)maps + done,
                       count - done < most ? count - done : most, rows_in, rows_out);
}

/* Where the transform of one plane of a column starts among the strips. */
static float complex *in_strips(const TxRiFftConvolution *spectral, int column, int plane)
{
    return (float complex *)spectral->strips + column * spectral->layout.planes + plane;
}

void tx_ri_fft_convolution_apply(TxRiFftConvolution *spectral, const float *image, float *maps)
{
    const TxRiLayout *layout = &spectral->layout;
    const size_t step = strip_step(layout);
    float complex *pixels = sequence(spectral, 0);
    float complex *harmonics = sequence(spectral, 1);
    for (int column = 0; column < layout->columns; column++)
        for (int plane = 0; plane < layout->planes; plane++) {
            for (int bin = 0; bin < spectral->size; bin++)
                pixels[bin] = image[column * layout->column_step + bin * layout->planes + plane];
            tx_fft_run(spectral->forward, pixels, harmonics);
            for (int harmonic = 0; harmonic < spectral->size; harmonic++)
                in_strips(spectral, column, plane)[harmonic * step / 2] = harmonics[harmonic];
        }
    for (int harmonic = 0; harmonic < spectral->size; harmonic++)
        tx_ri_convolution_apply(
            &spectral->bank, spectral->weights + harmonic * tx_ri_convolution_size(&spectral->bank),
            spectral->strips + harmonic * step, maps + harmonic * spectral->row_step);
    transform_maps(spectral, spectral->inverse, maps, spectral->size, spectral->rows);
}

void tx_ri_fft_convolution_backward(TxRiFftConvolution *spectral, float *maps,
                                    float *image_gradient)
{
    const TxRiLayout *layout = &spectral->layout;
    const size_t step = strip_step(layout);
    transform_maps(spectral, spectral->forward, maps, spectral->rows, spectral->size);
    memset(spectral->strips, 0, sizeof(float) * spectral->size * step);
    for (int harmonic = 0; harmonic < spectral->size; harmonic++)
        tx_ri_convolution_backward(
            &spectral->bank, spectral->weights + harmonic * tx_ri_convolution_size(&spectral->bank),
            maps + harmonic * spectral->row_step, spectral->strips + harmonic * step);

    float complex *harmonics = sequence(spectral, 0);
    float complex *pixels = sequence(spectral, 1);
    for (int column = 0; column < layout->columns; column++)
        for (int plane = 0; plane < layout->planes; plane++) {
            for (int harmonic = 0; harmonic < spectral->size; harmonic++)
                harmonics[harmonic] = in_strips(spectral, column, plane)[harmonic * step / 2];
            tx_fft_run(spectral->inverse, harmonics, pixels);
            for (int bin = 0; bin < spectral->size; bin++)
                image_gradient[column * layout->column_step + bin * layout->planes + plane] +=
                    crealf(pixels[bin]);
        }
}

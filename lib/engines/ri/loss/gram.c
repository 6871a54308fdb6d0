#include "engines/ri/loss/gram.h"

#include "base/common.h"

/* This many columns of 128 features fit in a first-level cache of 32 kB. */
enum { WIDTH = TX_MATRIX_WIDTH, CHUNK_COLUMNS = 48 };

/* A matrix is kept as panels 16 wide, each from the top down to the foot of its diagonal square.
 * This is where the panel starts whose first column is `first`. */
static size_t panel_start(int first)
{
    return (size_t)first * (size_t)(first + WIDTH) / 2;
}

size_t tx_ri_gram_size(int filters)
{
    return panel_start(filters);
}

size_t tx_ri_gram_scratch_size(int filters)
{
    return tx_ri_gram_size(filters) + (size_t)filters * (size_t)(filters + CHUNK_COLUMNS);
}

TX_KERNEL(rectify, (float *values, int count), (values, count))
{
#pragma omp simd
    for (int i = 0; i < count; i++)
        values[i] = values[i] > 0 ? values[i] : 0;
}

/* Gradients pass only where ReLU let the feature pass. */
TX_KERNEL(pass_back, (float *features, const float *gradient, int count),
          (features, gradient, count))
{
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const float slope = gradient[i];
        features[i] = features[i] > 0 ? slope : 0;
    }
}

void tx_ri_gram_measure(const TxRiGram *gram, float *features, float *matrix)
{
    for (int column = 0; column < gram->columns; column += CHUNK_COLUMNS) {
        const int count = TX_MIN(CHUNK_COLUMNS, gram->columns - column);
        float *chunk = features + column * gram->filters;
        rectify[gram->path](chunk, count * gram->filters);
        for (int first = 0; first < gram->filters; first += WIDTH) {
            const TxProduct panel = {
                .rows = first + WIDTH,
                .columns = WIDTH,
                .runs = 1,
                .run_length = count,
                .left = chunk,
                .left_row_step = 1,
                .left_step = gram->filters,
                .right = chunk + first,
                .right_row_step = gram->filters,
                .out = matrix + panel_start(first),
                .out_row_step = WIDTH,
                .add = column > 0,
            };
            tx_multiply(gram->path, &panel);
        }
    }
}

double tx_ri_gram_energy(const TxRiGram *gram, const float *matrix)
{
    double energy = 0;
    for (int first = 0; first < gram->filters; first += WIDTH) {
        const float *panel = matrix + panel_start(first);
        const float *square = panel + first * WIDTH;
        energy += 2 * tx_dot(panel, panel, first * WIDTH) + tx_dot(square, square, WIDTH * WIDTH);
    }
    return energy;
}

static void unfold(const float *matrix, int filters, float *square)
{
    for (int first = 0; first < filters; first += WIDTH) {
        const float *panel = matrix + panel_start(first);
        for (int row = 0; row < first + WIDTH; row++)
#pragma omp simd
            for (int element = 0; element < WIDTH; element++)
                square[row * filters + first + element] = panel[row * WIDTH + element];
        for (int element = 0; element < WIDTH; element++)
            for (int row = 0; row < first; row++)
                square[(first + element) * filters + row] = panel[row * WIDTH + element];
    }
}

double tx_ri_gram_compare(const TxRiGram *gram, float *features, const float *target,
                          float *scratch)
{
    const size_t size = tx_ri_gram_size(gram->filters);
    float *difference = scratch;
    float *square = difference + size;
    float *gradient = square + gram->filters * gram->filters;

    tx_ri_gram_measure(gram, features, difference);
#pragma omp simd
    for (size_t i = 0; i < size; i++)
        difference[i] -= target[i];
    unfold(difference, gram->filters, square);

    for (int column = 0; column < gram->columns; column += CHUNK_COLUMNS) {
        float *chunk = features + column * gram->filters;
        const TxProduct product = {
            .rows = TX_MIN(CHUNK_COLUMNS, gram->columns - column),
            .columns = gram->filters,
            .runs = 1,
            .run_length = gram->filters,
            .left = chunk,
            .left_row_step = gram->filters,
            .left_step = 1,
            .right = square,
            .right_row_step = gram->filters,
            .out = gradient,
            .out_row_step = gram->filters,
        };
        tx_multiply(gram->path, &product);
        pass_back[gram->path](chunk, gradient, product.rows * gram->filters);
    }
    return tx_ri_gram_energy(gram, difference);
}

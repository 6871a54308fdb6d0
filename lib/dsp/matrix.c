#include "dsp/matrix.h"

/* Six rows of sums fill 12 of AVX2's 16 registers, and 24 of NEON's 32. */
enum { TILE_ROWS = 6, WIDTH = TX_MATRIX_WIDTH };

/* `rows` is a constant wherever this is inlined, so that the sums stay in registers. */
TX_INLINE void multiply_tile(const TxProduct *product, int row, int column, int rows)
{
    const ptrdiff_t row_step = product->left_row_step;
    const float *right = product->right + column;
    float sums[TILE_ROWS][WIDTH];
#pragma GCC unroll 6
    for (int i = 0; i < rows; i++)
#pragma GCC unroll 16
        for (int j = 0; j < WIDTH; j++)
            sums[i][j] = 0;

    for (int run = 0; run < product->runs; run++) {
        const float *left = product->left + row * row_step + run * product->left_run_step;
        for (int step = 0; step < product->run_length; step++) {
#pragma GCC unroll 6
            for (int i = 0; i < rows; i++)
#pragma omp simd
                for (int j = 0; j < WIDTH; j++)
                    sums[i][j] += left[i * row_step] * right[j];
            left += product->left_step;
            right += product->right_row_step;
        }
    }

#pragma GCC unroll 6
    for (int i = 0; i < rows; i++) {
        float *out = product->out + (row + i) * product->out_row_step + column;
        if (product->add) {
#pragma omp simd
            for (int j = 0; j < WIDTH; j++)
                out[j] += sums[i][j];
        } else {
#pragma omp simd
            for (int j = 0; j < WIDTH; j++)
                out[j] = sums[i][j];
        }
    }
}

/* Takes `rows` rows at a time from `row` on, and returns the first that is left over. */
TX_INLINE int multiply_rows(const TxProduct *product, int row, int rows)
{
    for (; row + rows <= product->rows; row += rows)
        for (int column = 0; column < product->columns; column += WIDTH)
            multiply_tile(product, row, column, rows);
    return row;
}

TX_KERNEL(multiply, (const TxProduct *product), (product))
{
    int row = multiply_rows(product, 0, TILE_ROWS);
    row = multiply_rows(product, row, 4);
    row = multiply_rows(product, row, 2);
    multiply_rows(product, row, 1);
}

void tx_multiply_unwatched(TxVectorPath path, const TxProduct *product)
{
    multiply[path](product);
}

/* Products of small matrices that lie where they are, such as windows sliding over an image.
 *
 * BLAS first copies both factors into panels, cannot take rows that overlap, and starts threads as
 * it loads. At the sizes that fit in a cache this is faster: see tests/bench/ri_kernels.c. */
#ifndef TX_DSP_MATRIX_H
#define TX_DSP_MATRIX_H

#include "dsp/vector.h"

#include <stdbool.h>
#include <stddef.h>

enum { TX_MATRIX_WIDTH = 16 };

/* out = left * right, with all steps counted in floats. A row of `left` is `runs` runs of
 * `run_length` numbers, so `right` has runs * run_length rows. */
typedef struct {
    int rows;
    int columns; /* a multiple of TX_MATRIX_WIDTH */
    int runs;
    int run_length;
    const float *left;
    ptrdiff_t left_row_step;
    ptrdiff_t left_run_step;
    ptrdiff_t left_step; /* within a run */
    const float *right;
    ptrdiff_t right_row_step;
    float *out;
    ptrdiff_t out_row_step;
    bool add; /* to what `out` holds; its rows may then overlap */
} TxProduct;

void tx_multiply_unwatched(TxVectorPath path, const TxProduct *product);

/* The kernel is built without sanitizers, which would slow it two hundred times. So that
 * AddressSanitizer still sees an overrun, the far corner of each matrix is read here. */
static inline void tx_multiply(TxVectorPath path, const TxProduct *product)
{
#ifdef __SANITIZE_ADDRESS__
    const volatile float *left = product->left + (product->rows - 1) * product->left_row_step;
    const volatile float *right = product->right + product->columns - 1;
    const volatile float *out = product->out + product->columns - 1;
    (void)left[(product->runs - 1) * product->left_run_step +
               (product->run_length - 1) * product->left_step];
    (void)right[(product->runs * product->run_length - 1) * product->right_row_step];
    (void)out[(product->rows - 1) * product->out_row_step];
#endif
    tx_multiply_unwatched(path, product);
}

/* The least multiple of TX_MATRIX_WIDTH from `count` up. */
static inline int tx_matrix_padded(int count)
{
    return (count + TX_MATRIX_WIDTH - 1) / TX_MATRIX_WIDTH * TX_MATRIX_WIDTH;
}

#endif

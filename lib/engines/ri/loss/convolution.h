/* A bank of linear filters that slides along a strip of columns: the one step that direct
 * convolution and convolution by FFT have in common. */
#ifndef TX_ENGINES_RI_LOSS_CONVOLUTION_H
#define TX_ENGINES_RI_LOSS_CONVOLUTION_H

#include "dsp/matrix.h"

/* At each place a filter sees `runs` runs of `run_length` floats, which start a column apart. */
typedef struct {
    TxVectorPath path;
    int filters; /* a multiple of TX_MATRIX_WIDTH */
    int runs;
    int run_length;
    int places;
    ptrdiff_t column_step;
} TxRiConvolution;

/* Weights are floats in the order [run][tap][filter], and after them room for their transposes. */
size_t tx_ri_convolution_size(const TxRiConvolution *bank);
/* Fills that room, once the weights are written. It starts zeroed. */
void tx_ri_convolution_transpose(const TxRiConvolution *bank, float *weights);

/* Writes features in the order [place][filter]. */
void tx_ri_convolution_apply(const TxRiConvolution *bank, const float *weights, const float *strip,
                             float *features);
/* Adds the strip's gradient, given that of the features. Adds 0 to up to 15 floats after a run. */
void tx_ri_convolution_backward(const TxRiConvolution *bank, const float *weights,
                                const float *feature_gradient, float *strip_gradient);

#endif

/* A network's shape, and a bank of linear filters that slides along a strip of columns: the one
 * step that direct convolution and convolution by FFT have in common. */
#ifndef TX_ENGINES_RI_LOSS_CONVOLUTION_H
#define TX_ENGINES_RI_LOSS_CONVOLUTION_H

#include "dsp/matrix.h"
#include "engines/ri/loss/image.h"

/* The shape of one of the random one-layer networks of Caracalla and Roebel (2020), 2.2.2. */
typedef struct {
    int height;  /* bins */
    int width;   /* columns */
    int filters; /* a multiple of 16 */
    int stride;  /* bins from one row of features to the next; 1 in the paper */
    bool by_fft; /* the same sums another way, which needs a stride of 1 */
} TxRiShape;

/* The size of its feature maps. No padding is applied. */
static inline int tx_ri_rows(const TxRiShape *shape, const TxRiLayout *layout)
{
    return (layout->bins - shape->height + shape->stride - 1) / shape->stride + 1;
}

static inline int tx_ri_places(const TxRiShape *shape, const TxRiLayout *layout)
{
    return layout->looped ? layout->frames / (layout->window / 2)
                          : layout->columns - shape->width + 1;
}

/* The lowest bin that a row sees. The last row ends at the top, whatever the stride. */
static inline int tx_ri_row_bin(const TxRiShape *shape, const TxRiLayout *layout, int row)
{
    const int highest = layout->bins - shape->height;
    return row * shape->stride < highest ? row * shape->stride : highest;
}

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

#include "engines/ri/loss/convolution.h"

/* Where the transpose of a run's weights starts. Its rows are padded to whole vectors. */
static size_t transpose_start(const TxRiConvolution *bank, int run)
{
    return (size_t)bank->filters *
           (size_t)(bank->runs * bank->run_length + run * tx_matrix_padded(bank->run_length));
}

size_t tx_ri_convolution_size(const TxRiConvolution *bank)
{
    return transpose_start(bank, bank->runs);
}

void tx_ri_convolution_transpose(const TxRiConvolution *bank, float *weights)
{
    const int row_step = tx_matrix_padded(bank->run_length);
    const float *weight = weights;
    for (int run = 0; run < bank->runs; run++) {
        float *transpose = weights + transpose_start(bank, run);
        for (int tap = 0; tap < bank->run_length; tap++)
            for (int filter = 0; filter < bank->filters; filter++)
                transpose[filter * row_step + tap] = *weight++;
    }
}

void tx_ri_convolution_apply(const TxRiConvolution *bank, const float *weights, const float *strip,
                             float *features)
{
    const TxProduct product = {
        .rows = bank->places,
        .columns = bank->filters,
        .runs = bank->runs,
        .run_length = bank->run_length,
        .left = strip,
        .left_row_step = bank->column_step,
        .left_run_step = bank->column_step,
        .left_step = 1,
        .right = weights,
        .right_row_step = bank->filters,
        .out = features,
        .out_row_step = bank->filters,
    };
    tx_multiply(bank->path, &product);
}

void tx_ri_convolution_backward(const TxRiConvolution *bank, const float *weights,
                                const float *feature_gradient, float *strip_gradient)
{
    for (int run = 0; run < bank->runs; run++) {
        const TxProduct product = {
            .rows = bank->places,
            .columns = tx_matrix_padded(bank->run_length),
            .runs = 1,
            .run_length = bank->filters,
            .left = feature_gradient,
            .left_row_step = bank->filters,
            .left_step = 1,
            .right = weights + transpose_start(bank, run),
            .right_row_step = tx_matrix_padded(bank->run_length),
            .out = strip_gradient + run * bank->column_step,
            .out_row_step = bank->column_step,
            .add = true,
        };
        tx_multiply(bank->path, &product);
    }
}

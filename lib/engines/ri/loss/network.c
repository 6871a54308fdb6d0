#include "engines/ri/loss/network.h"

#include "base/random.h"
#include "dsp/fft.h"
#include "engines/ri/loss/convolution.h"
#include "engines/ri/loss/fft_convolution.h"
#include "engines/ri/loss/gram.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Weights are even between minus this and this, as in the paper. */
static const double LARGEST_WEIGHT = 0.05;

struct TxRiNetwork {
    TxRiShape shape;
    TxRiLayout layout;
    TxRiConvolution bank;
    TxRiGram gram;
    int rows;
    float *weights;
    TxRiFftConvolution *spectral; /* or NULL */
    float *targets;               /* a Gram matrix for each row */
    double target_norm;
    /* The gradient of a norm has the norm as its divisor, which is known only after the last row.
     * Dividing afterwards lets each row go there and back while it is in the cache. */
    float *gradient;
    float gradient_scale;
};

static TxRiConvolution bank_for(const TxRiShape *shape, const TxRiLayout *layout, TxVectorPath path)
{
    return (TxRiConvolution){
        .path = path,
        .filters = shape->filters,
        .runs = shape->width,
        .run_length = shape->height * layout->planes,
        .places = tx_ri_places(shape, layout),
        .column_step = layout->column_step,
    };
}

static size_t targets_size(const TxRiShape *shape, const TxRiLayout *layout)
{
    return tx_ri_rows(shape, layout) * tx_ri_gram_size(shape->filters);
}

size_t tx_ri_network_size(const TxRiShape *shape, const TxRiLayout *layout)
{
    const TxRiConvolution bank = bank_for(shape, layout, TX_PORTABLE);
    return tx_ri_convolution_size(&bank) + targets_size(shape, layout) + tx_ri_image_size(layout) +
           (shape->by_fft ? tx_ri_fft_convolution_size(shape, layout) : 0);
}

/* Scratch memory holds the Gram matrix's share, then one row of features, then the FFT's maps. */
static size_t maps_start(const TxRiShape *shape, const TxRiLayout *layout)
{
    return tx_ri_gram_scratch_size(shape->filters) + tx_ri_places(shape, layout) * shape->filters;
}

size_t tx_ri_network_scratch_size(const TxRiShape *shape, const TxRiLayout *layout)
{
    return maps_start(shape, layout) +
           (shape->by_fft ? tx_ri_fft_convolution_maps_size(shape, layout) : 0);
}

static void draw_weights(TxRiNetwork *network, uint64_t seed)
{
    const TxRiConvolution *bank = &network->bank;
    TxRandom random = {seed};
    for (int i = 0; i < bank->runs * bank->run_length * bank->filters; i++)
        network->weights[i] = tx_random_between(&random, -LARGEST_WEIGHT, LARGEST_WEIGHT);
    tx_ri_convolution_transpose(bank, network->weights);
}

TxRiNetwork *tx_ri_network_new(const TxRiShape *shape, const TxRiLayout *layout, uint64_t seed,
                               TxVectorPath path)
{
    TxRiNetwork *network = malloc(sizeof *network);
    if (!network)
        return NULL;
    const TxRiConvolution bank = bank_for(shape, layout, path);
    *network = (TxRiNetwork){
        .shape = *shape,
        .layout = *layout,
        .bank = bank,
        .gram = {path, shape->filters, bank.places},
        .rows = tx_ri_rows(shape, layout),
        .weights = tx_fft_allocate(tx_ri_convolution_size(&bank), sizeof(float)),
        .targets = tx_fft_allocate(targets_size(shape, layout), sizeof(float)),
        .gradient = tx_fft_allocate(tx_ri_image_size(layout), sizeof(float)),
    };
    if (network->weights && network->targets && network->gradient) {
        draw_weights(network, seed);
        if (shape->by_fft)
            network->spectral = tx_ri_fft_convolution_new(shape, layout, network->weights, path);
        if (!shape->by_fft || network->spectral)
            return network;
    }
    tx_ri_network_free(network);
    return NULL;
}

void tx_ri_network_free(TxRiNetwork *network)
{
    if (!network)
        return;
    free(network->weights);
    tx_ri_fft_convolution_free(network->spectral);
    free(network->targets);
    free(network->gradient);
    free(network);
}

static bool is_direct(const TxRiNetwork *network, int row)
{
    return !network->spectral || row == network->rows - 1;
}

static ptrdiff_t strip_start(const TxRiNetwork *network, int row)
{
    return tx_ri_row_bin(&network->shape, &network->layout, row) * network->layout.planes;
}

/* Ask for the rows in order. */
static float *features_of(TxRiNetwork *network, const float *image, int row, float *scratch)
{
    if (is_direct(network, row)) {
        float *features = scratch + tx_ri_gram_scratch_size(network->shape.filters);
        tx_ri_convolution_apply(&network->bank, network->weights, image + strip_start(network, row),
                                features);
        return features;
    }
    float *maps = scratch + maps_start(&network->shape, &network->layout);
    if (row == 0)
        tx_ri_fft_convolution_apply(network->spectral, image, maps);
    return maps + row * tx_ri_fft_convolution_row_step(&network->shape, &network->layout);
}

static float *target_of(const TxRiNetwork *network, int row)
{
    return network->targets + row * tx_ri_gram_size(network->shape.filters);
}

void tx_ri_network_set_target(TxRiNetwork *network, const float *image, float *scratch,
                              const TxTask *task)
{
    double energy = 0;
    for (int row = 0; row < network->rows && !tx_task_cancelled(task); row++) {
        float *target = target_of(network, row);
        tx_ri_gram_measure(&network->gram, features_of(network, image, row, scratch), target);
        energy += tx_ri_gram_energy(&network->gram, target);
    }
    network->target_norm = sqrt(energy);
}

double tx_ri_network_compare(TxRiNetwork *network, const float *image, float *scratch,
                             const TxTask *task)
{
    memset(network->gradient, 0, sizeof(float) * tx_ri_image_size(&network->layout));
    double energy = 0;
    for (int row = 0; row < network->rows; row++) {
        if (tx_task_cancelled(task))
            return NAN;
        float *features = features_of(network, image, row, scratch);
        energy += tx_ri_gram_compare(&network->gram, features, target_of(network, row), scratch);
        if (is_direct(network, row))
            tx_ri_convolution_backward(&network->bank, network->weights, features,
                                       network->gradient + strip_start(network, row));
    }
    if (network->spectral)
        tx_ri_fft_convolution_backward(network->spectral,
                                       scratch + maps_start(&network->shape, &network->layout),
                                       network->gradient);
    const double distance = sqrt(energy);
    network->gradient_scale = distance > 0 ? 2 / (distance * network->target_norm) : 0;
    return distance / network->target_norm;
}

void tx_ri_network_add_gradient(const TxRiNetwork *network, float *image_gradient)
{
    const size_t size = tx_ri_image_size(&network->layout);
#pragma omp simd
    for (size_t i = 0; i < size; i++)
        image_gradient[i] += network->gradient_scale * network->gradient[i];
}

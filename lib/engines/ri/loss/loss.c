#include "engines/ri/loss/loss.h"

#include "base/common.h"
#include "base/random.h"
#include "dsp/fft.h"
#include "engines/ri/loss/fft_convolution.h"
#include "engines/ri/loss/gram.h"

#include <stdlib.h>
#include <string.h>

/* Weights are even between minus this and this, as in the paper. */
static const double LARGEST_WEIGHT = 0.05;

/* One random network, and its term of the loss. */
typedef struct {
    TxRiShape shape;
    TxRiLayout layout;
    TxRiConvolution bank;
    TxRiGram gram;
    int rows;
    float *weights;
    TxRiFftConvolution *fft_convolution; /* or NULL */
    float *targets;                      /* a Gram matrix for each row */
    double target_norm;
    /* The gradient of a norm has the norm as its divisor, which is known only after the last row.
     * Dividing afterwards lets each row go there and back while it is in the cache. */
    float *gradient;
    float gradient_scale;
} Network;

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

/* In floats: what a network holds. */
static size_t network_size(const TxRiShape *shape, const TxRiLayout *layout)
{
    const TxRiConvolution bank = bank_for(shape, layout, TX_PORTABLE);
    return tx_ri_convolution_size(&bank) + targets_size(shape, layout) + tx_ri_image_size(layout) +
           (shape->by_fft ? tx_ri_fft_convolution_size(shape, layout) : 0);
}

/* Scratch memory is aligned, and holds the Gram matrix's share, then one row of features, then the
 * FFT's maps. */
static size_t maps_start(const TxRiShape *shape, const TxRiLayout *layout)
{
    return tx_ri_gram_scratch_size(shape->filters) + tx_ri_places(shape, layout) * shape->filters;
}

static size_t network_scratch_size(const TxRiShape *shape, const TxRiLayout *layout)
{
    return maps_start(shape, layout) +
           (shape->by_fft ? tx_ri_fft_convolution_maps_size(shape, layout) : 0);
}

static void draw_weights(Network *network, uint64_t seed)
{
    const TxRiConvolution *bank = &network->bank;
    TxRandom random = {seed};
    for (int i = 0; i < bank->runs * bank->run_length * bank->filters; i++)
        network->weights[i] = tx_random_between(&random, -LARGEST_WEIGHT, LARGEST_WEIGHT);
    tx_ri_convolution_transpose(bank, network->weights);
}

static void network_free(Network *network)
{
    if (!network)
        return;
    free(network->weights);
    tx_ri_fft_convolution_free(network->fft_convolution);
    free(network->targets);
    free(network->gradient);
    free(network);
}

/* Draws the weights from `seed`, in the order [column][bin][plane][filter]. Returns NULL when out
 * of memory. */
static Network *network_new(const TxRiShape *shape, const TxRiLayout *layout, uint64_t seed,
                            TxVectorPath path)
{
    Network *network = malloc(sizeof *network);
    if (!network)
        return NULL;
    const TxRiConvolution bank = bank_for(shape, layout, path);
    *network = (Network){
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
            network->fft_convolution =
                tx_ri_fft_convolution_new(shape, layout, network->weights, path);
        if (!shape->by_fft || network->fft_convolution)
            return network;
    }
    network_free(network);
    return NULL;
}

static bool is_direct(const Network *network, int row)
{
    return !network->fft_convolution || row == network->rows - 1;
}

static ptrdiff_t strip_start(const Network *network, int row)
{
    return tx_ri_row_bin(&network->shape, &network->layout, row) * network->layout.planes;
}

/* Ask for the rows in order. */
static float *features_of(Network *network, const float *image, int row, float *scratch)
{
    if (is_direct(network, row)) {
        float *features = scratch + tx_ri_gram_scratch_size(network->shape.filters);
        tx_ri_convolution_apply(&network->bank, network->weights, image + strip_start(network, row),
                                features);
        return features;
    }
    float *maps = scratch + maps_start(&network->shape, &network->layout);
    if (row == 0)
        tx_ri_fft_convolution_apply(network->fft_convolution, image, maps);
    return maps + row * tx_ri_fft_convolution_row_step(&network->shape, &network->layout);
}

static float *target_of(const Network *network, int row)
{
    return network->targets + row * tx_ri_gram_size(network->shape.filters);
}

/* Makes this image's Gram tensor the target, unless `task` is cancelled meanwhile. */
static void network_set_target(Network *network, const float *image, float *scratch,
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

/* The distance of an image's Gram tensor from the target, over the target's norm. It is NaN as soon
 * as `task` is cancelled. */
static double network_compare(Network *network, const float *image, float *scratch,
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
    if (network->fft_convolution)
        tx_ri_fft_convolution_backward(network->fft_convolution,
                                       scratch + maps_start(&network->shape, &network->layout),
                                       network->gradient);
    const double distance = sqrt(energy);
    network->gradient_scale = distance > 0 ? 2 / (distance * network->target_norm) : 0;
    return distance / network->target_norm;
}

/* Adds the gradient of the latest such distance. */
static void network_add_gradient(const Network *network, float *image_gradient)
{
    const size_t size = tx_ri_image_size(&network->layout);
#pragma omp simd
    for (size_t i = 0; i < size; i++)
        image_gradient[i] += network->gradient_scale * network->gradient[i];
}

struct TxRiLoss {
    TxRiLossSetup setup;
    TxRiImager *imager;
    const float *image;
    float *image_gradient;
    float *scratch[TX_RI_MAX_NETWORKS]; /* for each thread */
    Network *networks[TX_RI_MAX_NETWORKS];
    double terms[TX_RI_MAX_NETWORKS];
};

static size_t scratch_size(const TxRiModel *model)
{
    size_t most = 0;
    for (int i = 0; i < model->network_count; i++) {
        const size_t size = network_scratch_size(&model->shapes[i], &model->layout);
        most = TX_MAX(most, size);
    }
    return most;
}

size_t tx_ri_loss_bytes(const TxRiModel *model, int threads)
{
    size_t floats = 2 * tx_ri_image_size(&model->layout) +
                    TX_MIN(threads, model->network_count) * scratch_size(model);
    for (int i = 0; i < model->network_count; i++)
        floats += network_size(&model->shapes[i], &model->layout);
    return floats * sizeof(float);
}

static void make_network(void *context, size_t index, int thread)
{
    TxRiLoss *loss = context;
    const TxRiLossSetup *setup = &loss->setup;
    if (tx_task_cancelled(setup->task))
        return;
    loss->networks[index] = network_new(&setup->model.shapes[index], &setup->model.layout,
                                        tx_seed_branch(setup->seed, index), setup->path);
    if (loss->networks[index])
        network_set_target(loss->networks[index], loss->image, loss->scratch[thread], setup->task);
}

static bool set_up(TxRiLoss *loss, const float *source)
{
    const TxRiModel *model = &loss->setup.model;
    loss->imager = tx_ri_imager_new(&model->layout, source, model->compression, loss->setup.path);
    loss->image_gradient = tx_fft_allocate(tx_ri_image_size(&model->layout), sizeof(float));
    if (!loss->imager || !loss->image_gradient)
        return false;
    for (int thread = 0; thread < loss->setup.threads; thread++) {
        loss->scratch[thread] = tx_fft_allocate(scratch_size(model), sizeof(float));
        if (!loss->scratch[thread])
            return false;
    }
    loss->image = tx_ri_imager_draw(loss->imager, source);
    tx_parallel(loss->setup.threads, model->network_count, make_network, loss);
    for (int i = 0; i < model->network_count; i++)
        if (!loss->networks[i])
            return false;
    return !tx_task_cancelled(loss->setup.task);
}

TxRiLoss *tx_ri_loss_new(const TxRiLossSetup *setup, const float *source)
{
    TxRiLoss *loss = calloc(1, sizeof *loss);
    if (!loss)
        return NULL;
    loss->setup = *setup;
    loss->setup.threads = TX_CLAMP(setup->threads, 1, setup->model.network_count);
    if (set_up(loss, source))
        return loss;
    tx_ri_loss_free(loss);
    return NULL;
}

void tx_ri_loss_free(TxRiLoss *loss)
{
    if (!loss)
        return;
    tx_ri_imager_free(loss->imager);
    free(loss->image_gradient);
    for (int i = 0; i < TX_RI_MAX_NETWORKS; i++) {
        free(loss->scratch[i]);
        network_free(loss->networks[i]);
    }
    free(loss);
}

static void compare_network(void *context, size_t index, int thread)
{
    TxRiLoss *loss = context;
    loss->terms[index] = network_compare(loss->networks[index], loss->image, loss->scratch[thread],
                                         loss->setup.task);
}

double tx_ri_loss_evaluate(TxRiLoss *loss, const float *sound, float *gradient)
{
    const TxRiModel *model = &loss->setup.model;
    loss->image = tx_ri_imager_draw(loss->imager, sound);
    tx_parallel(loss->setup.threads, model->network_count, compare_network, loss);

    double sum = 0;
    memset(loss->image_gradient, 0, sizeof(float) * tx_ri_image_size(&model->layout));
    for (int i = 0; i < model->network_count; i++) {
        sum += loss->terms[i];
        network_add_gradient(loss->networks[i], loss->image_gradient);
    }
    tx_ri_imager_backward(loss->imager, loss->image_gradient, gradient);
    return sum;
}

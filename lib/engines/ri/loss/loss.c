#include "engines/ri/loss/loss.h"

#include "base/common.h"
#include "base/random.h"
#include "dsp/fft.h"
#include "engines/ri/loss/network.h"

#include <stdlib.h>
#include <string.h>

struct TxRiLoss {
    TxRiLossSetup setup;
    TxRiImager *imager;
    const float *image;
    float *image_gradient;
    float *scratch[TX_RI_MAX_NETWORKS]; /* for each thread */
    TxRiNetwork *networks[TX_RI_MAX_NETWORKS];
    double terms[TX_RI_MAX_NETWORKS];
};

static size_t scratch_size(const TxRiModel *model)
{
    size_t most = 0;
    for (int i = 0; i < model->network_count; i++) {
        const size_t size = tx_ri_network_scratch_size(&model->shapes[i], &model->layout);
        most = TX_MAX(most, size);
    }
    return most;
}

size_t tx_ri_loss_bytes(const TxRiModel *model, int threads)
{
    size_t floats = 2 * tx_ri_image_size(&model->layout) +
                    TX_MIN(threads, model->network_count) * scratch_size(model);
    for (int i = 0; i < model->network_count; i++)
        floats += tx_ri_network_size(&model->shapes[i], &model->layout);
    return floats * sizeof(float);
}

static void make_network(void *context, size_t index, int thread)
{
    TxRiLoss *loss = context;
    const TxRiLossSetup *setup = &loss->setup;
    if (tx_task_cancelled(setup->task))
        return;
    loss->networks[index] = tx_ri_network_new(&setup->model.shapes[index], &setup->model.layout,
                                              tx_seed_branch(setup->seed, index), setup->path);
    if (loss->networks[index])
        tx_ri_network_set_target(loss->networks[index], loss->image, loss->scratch[thread],
                                 setup->task);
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
        tx_ri_network_free(loss->networks[i]);
    }
    free(loss);
}

static void compare_network(void *context, size_t index, int thread)
{
    TxRiLoss *loss = context;
    loss->terms[index] = tx_ri_network_compare(loss->networks[index], loss->image,
                                               loss->scratch[thread], loss->setup.task);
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
        tx_ri_network_add_gradient(loss->networks[i], loss->image_gradient);
    }
    tx_ri_imager_backward(loss->imager, loss->image_gradient, gradient);
    return sum;
}

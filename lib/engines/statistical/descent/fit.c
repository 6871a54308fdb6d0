#include "engines/statistical/descent/fit.h"

#include "dsp/complex_vector.h"
#include "dsp/fft.h"

#include <stdlib.h>
#include <string.h>

/* Beside the weights of objective.c. */
static const float SHARED_WEIGHT = 2;
/* Over so few steps, a longer history gains less than it costs to read. */
enum { HISTORY = 4 };

TxFitChannel *tx_fit_channel_new(const TxFilterBank *bank)
{
    TxFitChannel *channel = calloc(1, sizeof *channel);
    if (!channel)
        return NULL;
    channel->cochlea = tx_cochlea_new(bank);
    channel->loss = tx_loss_new(bank);
    channel->block = tx_fft_allocate(bank->bins, sizeof(float complex));
    channel->envelopes = tx_fft_allocate(bank->bands * bank->stride, sizeof(float complex));
    channel->envelope_gradients =
        tx_fft_allocate(bank->bands * bank->stride, sizeof(float complex));
    if (channel->cochlea && channel->loss && channel->block && channel->envelopes &&
        channel->envelope_gradients)
        return channel;
    tx_fit_channel_free(channel);
    return NULL;
}

void tx_fit_channel_free(TxFitChannel *channel)
{
    if (!channel)
        return;
    tx_cochlea_free(channel->cochlea);
    tx_loss_free(channel->loss);
    free(channel->block);
    free(channel->envelopes);
    free(channel->envelope_gradients);
    free(channel);
}

void tx_fit_channel_forward(TxFitChannel *channel, const TxFilterBank *bank)
{
    const TxStatistics *target = &channel->objective.target;
    for (int band = 0; band < target->bands; band++)
        tx_cochlea_forward(channel->cochlea, band, channel->block,
                           tx_cochlea_floor(target->band[band].power),
                           channel->envelopes + band * bank->stride);
}

/* Adds the gradient for the channel's block, and returns the loss of the bands' powers. */
static double channel_backward(TxFitChannel *channel, const TxFilterBank *bank,
                               float complex *gradient)
{
    double sum = 0;
    for (int band = 0; band < channel->objective.target.bands; band++) {
        tx_cochlea_backward(channel->cochlea, band,
                            channel->envelope_gradients + band * bank->stride, gradient);
        const double wanted = channel->objective.target.band[band].power;
        const double power = tx_band_power(bank, band, channel->block) + tx_cochlea_floor(wanted);
        const double error = log(power / wanted);
        const double weight = channel->objective.weights.band[band].power;
        sum += weight * error * error;
        tx_band_power_gradient(bank, band, channel->block, 2 * weight * error / power, gradient);
    }
    return sum;
}

/* Draws the correlation between the two channels' envelopes of one band. */
static double share_band(const TxFit *fit, int band)
{
    const size_t start = band * fit->bank->stride + 1;
    const size_t count = fit->bank->length - 2;
    const float *left = (const float *)(fit->channels[0]->envelopes + start);
    const float *right = (const float *)(fit->channels[1]->envelopes + start);
    float of_left = 1e-20F;
    float of_right = 1e-20F;
    float of_both = 0;
#pragma omp simd reduction(+ : of_left, of_right, of_both)
    for (size_t i = 0; i < count; i++) {
        of_left += left[i] * left[i];
        of_right += right[i] * right[i];
        of_both += left[i] * right[i];
    }
    const float scale = 1 / (sqrtf(of_left) * sqrtf(of_right));
    const float error = of_both * scale - fit->shared[band];
    const float derivative = SHARED_WEIGHT * error * scale;
    float *left_gradient = (float *)(fit->channels[0]->envelope_gradients + start);
    float *right_gradient = (float *)(fit->channels[1]->envelope_gradients + start);
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        left_gradient[i] += derivative * (right[i] - of_both / of_left * left[i]);
        right_gradient[i] += derivative * (left[i] - of_both / of_right * right[i]);
    }
    return SHARED_WEIGHT * error * error;
}

/* The bins that the objective's bands cover, each of which is two variables. */
static size_t count_bins(const TxFit *fit)
{
    const TxBandFilter *last = &fit->bank->filters[fit->channels[0]->objective.target.bands - 1];
    return last->first + last->count;
}

static void move(const TxFit *fit, const float *x, float complex *moved)
{
    tx_complex_add_scaled(fit->bank->path, moved, fit->moving, (const float complex *)x,
                          fit->scales, count_bins(fit));
}

static void place_channels(const TxFit *fit)
{
    const float *fixed = (const float *)fit->fixed;
    float *left = (float *)fit->channels[0]->block;
    float *right = (float *)fit->channels[1]->block;
    const size_t count = 2 * count_bins(fit);
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        right[i] = fixed[i] - left[i];
        left[i] += fixed[i];
    }
}

double tx_fit_loss(void *context, const float *x, float *gradient)
{
    const TxFit *fit = context;
    const size_t bins = count_bins(fit);
    move(fit, x, fit->channels[0]->block);
    if (fit->fixed)
        place_channels(fit);
    double sum = 0;
    for (int i = 0; i < (fit->fixed ? 2 : 1); i++) {
        TxFitChannel *channel = fit->channels[i];
        tx_fit_channel_forward(channel, fit->bank);
        sum += tx_loss_evaluate(channel->loss, &channel->objective, channel->envelopes,
                                channel->envelope_gradients);
    }
    memset(gradient, 0, bins * sizeof(float complex));
    if (fit->fixed) {
        for (int band = 0; band < fit->channels[0]->objective.target.bands; band++)
            sum += share_band(fit, band);
        sum += channel_backward(fit->channels[1], fit->bank, (float complex *)gradient);
#pragma omp simd
        for (size_t i = 0; i < 2 * bins; i++)
            gradient[i] = -gradient[i];
    }
    sum += channel_backward(fit->channels[0], fit->bank, (float complex *)gradient);
    tx_complex_scale(fit->bank->path, (float complex *)gradient, (float complex *)gradient,
                     fit->scales, bins);
    return sum;
}

bool tx_descender_open(TxDescender *descender, const TxFilterBank *bank, const TxTask *task)
{
    const size_t size = 2 * TX_MAX(bank->bins, bank->bands * bank->stride);
    *descender =
        (TxDescender){tx_lbfgs_new(size, HISTORY), tx_fft_allocate(size, sizeof(float)), task};
    return descender->lbfgs && descender->x;
}

void tx_descender_close(TxDescender *descender)
{
    tx_lbfgs_free(descender->lbfgs);
    free(descender->x);
}

TxStatus tx_descend(const TxDescender *descender, TxDescent descent, size_t size)
{
    descent.task = descender->task;
    descent.extrapolates = true;
    tx_lbfgs_resize(descender->lbfgs, size);
    memset(descender->x, 0, size * sizeof *descender->x);
    const TxDescentResult result = tx_lbfgs_minimise(descender->lbfgs, &descent, descender->x);
    return result.cancelled ? TX_CANCELLED : isfinite(result.loss) ? TX_OK : TX_INVALID;
}

TxStatus tx_fit_run(TxFit *fit, int evaluations)
{
    if (evaluations < 2)
        return TX_OK;
    const TxDescent descent = {.loss = tx_fit_loss, .context = fit, .max_evaluations = evaluations};
    const TxStatus status = tx_descend(fit->descender, descent, 2 * count_bins(fit));
    if (status == TX_OK)
        move(fit, fit->descender->x, fit->moving);
    return status;
}

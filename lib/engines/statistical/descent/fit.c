#include "engines/statistical/descent/fit.h"

#include "dsp/fft.h"

#include <stdlib.h>
#include <string.h>

/* Beside the weights of objective.c. */
static const float SHARED_WEIGHT = 2;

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
    const float *from = (const float *)fit->moving;
    float *to = (float *)moved;
    const size_t bins = count_bins(fit);
#pragma omp simd
    for (size_t bin = 0; bin < bins; bin++) {
        to[2 * bin] = from[2 * bin] + fit->scales[bin] * x[2 * bin];
        to[2 * bin + 1] = from[2 * bin + 1] + fit->scales[bin] * x[2 * bin + 1];
    }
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
#pragma omp simd
    for (size_t bin = 0; bin < bins; bin++) {
        gradient[2 * bin] *= fit->scales[bin];
        gradient[2 * bin + 1] *= fit->scales[bin];
    }
    return sum;
}

TxStatus tx_descend(TxDescent descent, size_t size, float **x)
{
    TxLbfgs *lbfgs = tx_lbfgs_new(size);
    *x = tx_fft_allocate(size, sizeof **x);
    TxStatus status = TX_NO_MEMORY;
    if (lbfgs && *x) {
        const TxDescentResult result = tx_lbfgs_minimise(lbfgs, &descent, *x);
        status = result.cancelled ? TX_CANCELLED : isfinite(result.loss) ? TX_OK : TX_INVALID;
    }
    tx_lbfgs_free(lbfgs);
    return status;
}

TxStatus tx_fit_run(TxFit *fit, int evaluations, const TxTask *task)
{
    if (evaluations < 2)
        return TX_OK;
    const TxDescent descent = {
        .loss = tx_fit_loss, .context = fit, .max_evaluations = evaluations, .task = task};
    float *x = NULL;
    const TxStatus status = tx_descend(descent, 2 * count_bins(fit), &x);
    if (status == TX_OK)
        move(fit, x, fit->moving);
    free(x);
    return status;
}

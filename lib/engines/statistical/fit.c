#include "engines/statistical/fit.h"

#include "dsp/fft.h"

#include <stdlib.h>
#include <string.h>

/* Beside the weights of goal.c. */
static const float SHARED_WEIGHT = 2;

TxHearer *tx_hearer_new(const TxFilterBank *bank)
{
    TxHearer *input_guide = calloc(1, sizeof *input_guide);
    if (!input_guide)
        return NULL;
    input_guide->cochlea = tx_cochlea_new(bank);
    input_guide->loss = tx_loss_new(bank);
    input_guide->block = tx_fft_allocate(bank->bins, sizeof(float complex));
    input_guide->envelopes = tx_fft_allocate(bank->bands * bank->stride, sizeof(float complex));
    input_guide->envelope_gradients =
        tx_fft_allocate(bank->bands * bank->stride, sizeof(float complex));
    if (input_guide->cochlea && input_guide->loss && input_guide->block && input_guide->envelopes &&
        input_guide->envelope_gradients)
        return input_guide;
    tx_hearer_free(input_guide);
    return NULL;
}

void tx_hearer_free(TxHearer *input_guide)
{
    if (!input_guide)
        return;
    tx_cochlea_free(input_guide->cochlea);
    tx_loss_free(input_guide->loss);
    free(input_guide->block);
    free(input_guide->envelopes);
    free(input_guide->envelope_gradients);
    free(input_guide);
}

void tx_hearer_hear(TxHearer *input_guide, const TxFilterBank *bank)
{
    const TxStatistics *target = &input_guide->goal.target;
    for (int band = 0; band < target->bands; band++)
        tx_cochlea_hear(input_guide->cochlea, band, input_guide->block,
                        tx_cochlea_floor(target->band[band].power),
                        input_guide->envelopes + band * bank->stride);
}

/* Adds the gradient for the ear's block, and returns the loss of the bands' powers. */
static double pull_ear(TxHearer *input_guide, const TxFilterBank *bank, float complex *gradient)
{
    double sum = 0;
    for (int band = 0; band < input_guide->goal.target.bands; band++) {
        tx_cochlea_pull(input_guide->cochlea, band,
                        input_guide->envelope_gradients + band * bank->stride, gradient);
        const double wanted = input_guide->goal.target.band[band].power;
        const double power =
            tx_band_power(bank, band, input_guide->block) + tx_cochlea_floor(wanted);
        const double error = log(power / wanted);
        const double weight = input_guide->goal.weights.band[band].power;
        sum += weight * error * error;
        tx_band_power_gradient(bank, band, input_guide->block, 2 * weight * error / power,
                               gradient);
    }
    return sum;
}

/* Draws the correlation between the two ears' envelopes of one band. */
static double share_band(const TxFit *fit, int band)
{
    const size_t start = band * fit->bank->stride + 1;
    const size_t count = fit->bank->length - 2;
    const float *left = (const float *)(fit->ears[0]->envelopes + start);
    const float *right = (const float *)(fit->ears[1]->envelopes + start);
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
    const float pull = SHARED_WEIGHT * error * scale;
    float *left_gradient = (float *)(fit->ears[0]->envelope_gradients + start);
    float *right_gradient = (float *)(fit->ears[1]->envelope_gradients + start);
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        left_gradient[i] += pull * (right[i] - of_both / of_left * left[i]);
        right_gradient[i] += pull * (left[i] - of_both / of_right * right[i]);
    }
    return SHARED_WEIGHT * error * error;
}

/* The bins that the goal's bands cover, each of which is two variables. */
static size_t count_bins(const TxFit *fit)
{
    const TxBandFilter *last = &fit->bank->filters[fit->ears[0]->goal.target.bands - 1];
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

static void place_ears(const TxFit *fit)
{
    const float *fixed = (const float *)fit->fixed;
    float *left = (float *)fit->ears[0]->block;
    float *right = (float *)fit->ears[1]->block;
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
    move(fit, x, fit->ears[0]->block);
    if (fit->fixed)
        place_ears(fit);
    double sum = 0;
    for (int i = 0; i < (fit->fixed ? 2 : 1); i++) {
        TxHearer *input_guide = fit->ears[i];
        tx_hearer_hear(input_guide, fit->bank);
        sum += tx_loss_evaluate(input_guide->loss, &input_guide->goal, input_guide->envelopes,
                                input_guide->envelope_gradients);
    }
    memset(gradient, 0, bins * sizeof(float complex));
    if (fit->fixed) {
        for (int band = 0; band < fit->ears[0]->goal.target.bands; band++)
            sum += share_band(fit, band);
        sum += pull_ear(fit->ears[1], fit->bank, (float complex *)gradient);
#pragma omp simd
        for (size_t i = 0; i < 2 * bins; i++)
            gradient[i] = -gradient[i];
    }
    sum += pull_ear(fit->ears[0], fit->bank, (float complex *)gradient);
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

/* Every class but the mean and the variance is taken from the standardised envelopes. Their
 * gradients are summed there, and carried back through the standardising once. */
#include "engines/statistical/descent/loss.h"

#include "dsp/complex_vector.h"
#include "dsp/fft.h"
#include "engines/statistical/descent/modulation_loss.h"

#include <stdlib.h>
#include <string.h>

/* The seam is looked at through a window that passes modulations up to this rate. */
static const double SEAM_HZ = 8;
static const float SEAM_SLOPE_FACTOR = 4;
enum { MOST_SEAM_BINS = 64 };

struct TxLoss {
    size_t length;
    size_t stride;
    TxVectorPath path;
    TxModulation *modulation;
    TxFft *forward;
    TxFft *inverse;
    float complex *standard; /* the envelopes without their means, over their deviations */
    float complex *spectrum;
    float *samples;
    size_t seam_bins;
    float seam[MOST_SEAM_BINS]; /* the spectrum of the window */
    TxStatistics measured;
    float c_derivatives[TX_MAX_BANDS][TX_C_NEIGHBOURS];
};

/* The mean product of two envelopes without means. */
TX_KERNEL(product, (const float complex *a, const float complex *b, size_t length, float *result),
          (a, b, length, result))
{
    TxEight sums[4] = {0};
    for (size_t bin = 0; bin < length / 2; bin += 16)
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++)
            sums[i] += TX_AT(a + bin + 4 * i) * TX_AT(b + bin + 4 * i);
    const TxEight eight = sums[0] + sums[1] + sums[2] + sums[3];
    const TxFour four = TX_HALVE(eight);
    *result = 2 * (four[0] + four[1] + four[2] + four[3]);
}

/* sum = keep * sum + gain * other */
TX_KERNEL(mix,
          (float complex *sum, float keep, const float complex *other, float gain, size_t length),
          (sum, keep, other, gain, length))
{
    float *x = (float *)sum;
    const float *y = (const float *)other;
#pragma omp simd
    for (size_t i = 0; i < length; i++)
        x[i] = keep * x[i] + gain * y[i];
}

/* A band's envelope, and a factor on it. */
typedef struct {
    const float *envelope;
    float gain;
} Term;

TX_KERNEL(add_terms, (float *sum, const Term *terms, size_t length), (sum, terms, length))
{
    const Term a = terms[0];
    const Term b = terms[1];
    const Term c = terms[2];
    const Term d = terms[3];
#pragma omp simd
    for (size_t i = 0; i < length; i++)
        sum[i] += a.gain * a.envelope[i] + b.gain * b.envelope[i] + c.gain * c.envelope[i] +
                  d.gain * d.envelope[i];
}

TX_KERNEL(tails, (const float *z, size_t length, TxBandStatistics *band), (z, length, band))
{
    float third = 0;
    float fourth = 0;
#pragma omp simd reduction(+ : third, fourth)
    for (size_t t = 0; t < length; t++) {
        third += z[t] * z[t] * z[t];
        fourth += z[t] * z[t] * z[t] * z[t];
    }
    band->skew = third / length;
    band->kurtosis = fourth / length;
}

TX_KERNEL(tails_backward, (float *z, size_t length, float skew, float kurtosis),
          (z, length, skew, kurtosis))
{
#pragma omp simd
    for (size_t t = 0; t < length; t++)
        z[t] = z[t] * z[t] * (3 * skew + 4 * kurtosis * z[t]);
}

TxLoss *tx_loss_new(const TxFilterBank *bank)
{
    TxLoss *loss = calloc(1, sizeof *loss);
    if (!loss)
        return NULL;
    loss->length = bank->length;
    loss->stride = bank->stride;
    loss->path = bank->path;
    loss->seam_bins = TX_MIN((size_t)(SEAM_HZ / bank->step_hz), MOST_SEAM_BINS);
    for (size_t bin = 0; bin < loss->seam_bins; bin++)
        loss->seam[bin] = 0.5 + 0.5 * cos(M_PI * bin / loss->seam_bins);
    loss->modulation = tx_modulation_new(bank);
    loss->forward = tx_fft_new_packed(TX_FFT_REAL_FORWARD, bank->length);
    loss->inverse = tx_fft_new_packed(TX_FFT_REAL_INVERSE, bank->length);
    loss->standard = tx_fft_allocate(bank->bands * bank->stride, sizeof(float complex));
    loss->spectrum = tx_fft_allocate(bank->stride, sizeof(float complex));
    loss->samples = tx_fft_allocate(bank->length, sizeof(float));
    if (loss->modulation && loss->forward && loss->inverse && loss->standard && loss->spectrum &&
        loss->samples)
        return loss;
    tx_loss_free(loss);
    return NULL;
}

void tx_loss_free(TxLoss *loss)
{
    if (!loss)
        return;
    tx_modulation_free(loss->modulation);
    tx_fft_free(loss->forward);
    tx_fft_free(loss->inverse);
    free(loss->standard);
    free(loss->spectrum);
    free(loss->samples);
    free(loss);
}

const TxStatistics *tx_loss_measured(const TxLoss *loss)
{
    return &loss->measured;
}

/* Adds a weighted, squared error to the sum, and returns its derivative. */
static float add_error(double *sum, float weight, float error)
{
    *sum += weight * error * error;
    return 2 * weight * error;
}

static void standardise(TxLoss *loss, int band, const float complex *envelope)
{
    float complex *standard = loss->standard + band * loss->stride;
    memcpy(standard + 1, envelope + 1, (loss->length / 2 - 1) * sizeof *standard);
    const float mean = crealf(envelope[0]);
    float variance = 0;
    product[loss->path](standard, standard, loss->length, &variance);
    const float deviation = sqrtf(variance + 1e-12F * mean * mean);
    mix[loss->path](standard, 1 / deviation, standard, 0, loss->length);
    loss->measured.band[band].mean = mean;
    loss->measured.band[band].variance = deviation / mean;
}

/* Sets the band's gradient. Kurtosis is compared by its root, which grows as skew does. */
static double impose_tails(TxLoss *loss, const TxObjective *objective, int band,
                           float complex *gradient)
{
    TxBandStatistics *measured = &loss->measured.band[band];
    const TxBandStatistics *target = &objective->target.band[band];
    const TxBandStatistics *weights = &objective->weights.band[band];
    memcpy(loss->spectrum, loss->standard + band * loss->stride, loss->stride * sizeof *gradient);
    tx_fft_run(loss->inverse, loss->spectrum, loss->samples);
    tails[loss->path](loss->samples, loss->length, measured);

    double sum = 0;
    const float root = sqrtf(measured->kurtosis + 1e-12F);
    const float skew = add_error(&sum, weights->skew, measured->skew - target->skew);
    const float kurtosis =
        add_error(&sum, weights->kurtosis, root - sqrtf(target->kurtosis)) / (2 * root);
    tails_backward[loss->path](loss->samples, loss->length, skew / loss->length,
                               kurtosis / loss->length);
    tx_fft_run(loss->forward, loss->samples, gradient);
    return sum;
}

/* The bands below this one have had their turn. Their envelopes are added to its gradient four at
 * a time, along with those of the bands above. */
static double impose_c(TxLoss *loss, const TxObjective *objective, int band,
                       float complex *gradient)
{
    const float complex *own = loss->standard + band * loss->stride;
    Term terms[2 * TX_C_NEIGHBOURS];
    size_t count = 0;
    double sum = 0;
    for (int i = 0; i < TX_C_NEIGHBOURS; i++) {
        const int distance = tx_neighbour_distances[i];
        if (band >= distance)
            terms[count++] = (Term){(const float *)(own - distance * loss->stride),
                                    loss->c_derivatives[band - distance][i]};
        if (band + distance >= objective->target.bands)
            continue;
        const float complex *above = own + distance * loss->stride;
        float *c = &loss->measured.band[band].c[i];
        product[loss->path](own, above, loss->length, c);
        loss->c_derivatives[band][i] = add_error(&sum, objective->weights.band[band].c[i],
                                                 *c - objective->target.band[band].c[i]);
        terms[count++] = (Term){(const float *)above, loss->c_derivatives[band][i]};
    }
    while (count % 4)
        terms[count++] = (Term){(const float *)own, 0};
    for (size_t i = 0; i < count; i += 4)
        add_terms[loss->path]((float *)gradient, terms + i, loss->length);
    return sum;
}

/* The envelope's level and slope at the start of the period, under a short window. */
static double impose_seam(TxLoss *loss, const TxObjective *objective, int band,
                          float complex *gradient)
{
    const float complex *standard = loss->standard + band * loss->stride;
    float level = 0;
    float slope = 0;
    for (size_t bin = 1; bin < loss->seam_bins; bin++) {
        level += 2 * loss->seam[bin] * crealf(standard[bin]);
        slope += 2 * loss->seam[bin] * bin / loss->seam_bins * cimagf(standard[bin]);
    }
    double sum = 0;
    level = add_error(&sum, objective->seam_weights[band] / loss->seam_bins,
                      level - objective->seam_levels[band]);
    slope =
        add_error(&sum, SEAM_SLOPE_FACTOR * objective->seam_weights[band] / loss->seam_bins, slope);
    for (size_t bin = 1; bin < loss->seam_bins; bin++)
        gradient[bin] += loss->seam[bin] * CMPLXF(level, slope * bin / loss->seam_bins);
    return sum;
}

/* Turns the gradient for the standardised envelope into that for the envelope. */
static double impose_spread(TxLoss *loss, const TxObjective *objective, int band,
                            float complex *gradient)
{
    const TxBandStatistics *measured = &loss->measured.band[band];
    const TxBandStatistics *target = &objective->target.band[band];
    const TxBandStatistics *weights = &objective->weights.band[band];
    double sum = 0;
    const float mean = add_error(&sum, weights->mean, measured->mean - target->mean);
    const float variance =
        add_error(&sum, weights->variance, measured->variance - target->variance);

    const float complex *standard = loss->standard + band * loss->stride;
    const float deviation = measured->variance * measured->mean;
    float along = 0;
    product[loss->path](gradient, standard, loss->length, &along);
    mix[loss->path](gradient, 1 / deviation, standard,
                    variance / measured->mean - along / deviation, loss->length);
    gradient[0] = mean - variance * measured->variance / measured->mean;
    gradient[loss->length / 2] = 0;
    return sum;
}

double tx_loss_evaluate(TxLoss *loss, const TxObjective *objective, const float complex *envelopes,
                        float complex *gradients)
{
    const int bands = loss->measured.bands = objective->target.bands;
    const bool has_tails = tx_stat_in(objective->classes, TX_STAT_SKEW) ||
                           tx_stat_in(objective->classes, TX_STAT_KURTOSIS);
    double sum = 0;
    for (int band = 0; band < bands; band++) {
        float complex *gradient = gradients + band * loss->stride;
        standardise(loss, band, envelopes + band * loss->stride);
        if (has_tails)
            sum += impose_tails(loss, objective, band, gradient);
        else
            memset(gradient, 0, loss->stride * sizeof *gradient);
    }
    sum +=
        tx_modulation_loss(loss->modulation, objective, loss->standard, &loss->measured, gradients);
    for (int band = 0; band < bands; band++) {
        if (tx_stat_in(objective->classes, TX_STAT_C))
            sum += impose_c(loss, objective, band, gradients + band * loss->stride);
        sum += impose_seam(loss, objective, band, gradients + band * loss->stride);
        sum += impose_spread(loss, objective, band, gradients + band * loss->stride);
    }
    return sum;
}

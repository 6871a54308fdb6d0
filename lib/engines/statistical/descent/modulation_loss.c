#include "engines/statistical/descent/modulation_loss.h"

#include "dsp/fft.h"
#include "dsp/vector.h"

#include <stdlib.h>
#include <string.h>

/* Keeps a ratio finite where a filter passes nothing. */
static const float TINY = 1e-12F;

/* A filter's squared gain, twice for each bin, so that it meets a spectrum float by float. */
typedef struct {
    size_t first; /* float */
    size_t count;
    float *squares;
} Filter;

struct TxModulation {
    size_t length;
    size_t stride; /* floats */
    TxVectorPath path;
    Filter constant_q[TX_MODULATION_BANDS];
    Filter octaves[TX_OCTAVE_BANDS];
    float *octave_gains[TX_OCTAVE_BANDS]; /* not squared */
    float *memory;
    TxFft *forward[TX_OCTAVE_PAIRS];
    TxFft *inverse[TX_OCTAVE_PAIRS];
    float *spectrum;
    float *signals[2];
    float powers[TX_MAX_BANDS][TX_OCTAVE_BANDS];
    float power_derivatives[TX_MAX_BANDS][TX_OCTAVE_BANDS];
};

/* The mean product of two envelopes through a filter. */
TX_KERNEL(product, (const Filter *filter, const float *a, const float *b, float *result),
          (filter, a, b, result))
{
    const float *squares = filter->squares;
    a += filter->first;
    b += filter->first;
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < filter->count; i++)
        sum += squares[i] * a[i] * b[i];
    *result = 2 * sum;
}

TX_KERNEL(add_product, (float *sum, float scale, const float *a, const float *b, size_t count),
          (sum, scale, a, b, count))
{
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        sum[i] += scale * a[i] * b[i];
}

/* Adds the gradient of product() for one envelope, given the other. */
static void product_backward(const TxModulation *modulation, const Filter *filter, float derivative,
                             const float *other, float *gradient)
{
    add_product[modulation->path](gradient + filter->first, derivative, filter->squares,
                                  other + filter->first, filter->count);
}

/* The sum of conj(a^2 / |a|) b. */
TX_KERNEL(couple, (const float *a, const float *b, size_t count, float *sum), (a, b, count, sum))
{
    float real = 0;
    float imaginary = 0;
#pragma omp simd reduction(+ : real, imaginary)
    for (size_t t = 0; t < count; t++) {
        const float x = a[2 * t];
        const float y = a[2 * t + 1];
        const float scale = 1 / sqrtf(x * x + y * y + TINY);
        const float doubled_x = (x * x - y * y) * scale;
        const float doubled_y = 2 * x * y * scale;
        real += doubled_x * b[2 * t] + doubled_y * b[2 * t + 1];
        imaginary += doubled_x * b[2 * t + 1] - doubled_y * b[2 * t];
    }
    sum[0] = real;
    sum[1] = imaginary;
}

/* Replaces `a` and `b` by the gradients of Re(conj(d) sum). */
TX_KERNEL(coupling_backward, (float *a, float *b, size_t count, float d_real, float d_imaginary),
          (a, b, count, d_real, d_imaginary))
{
#pragma omp simd
    for (size_t t = 0; t < count; t++) {
        const float scale = 1 / sqrtf(a[2 * t] * a[2 * t] + a[2 * t + 1] * a[2 * t + 1] + TINY);
        const float x = a[2 * t] * scale;
        const float y = a[2 * t + 1] * scale;
        const float doubled_x = x * a[2 * t] - y * a[2 * t + 1];
        const float doubled_y = 2 * x * a[2 * t + 1];
        const float turned_x = d_real * b[2 * t] + d_imaginary * b[2 * t + 1];
        const float turned_y = d_real * b[2 * t + 1] - d_imaginary * b[2 * t];
        const float along = (x * x - y * y) * turned_x + 2 * x * y * turned_y;
        a[2 * t] = 2 * (x * turned_x + y * turned_y) - along * x;
        a[2 * t + 1] = 2 * (x * turned_y - y * turned_x) - along * y;
        b[2 * t] = d_real * doubled_x - d_imaginary * doubled_y;
        b[2 * t + 1] = d_real * doubled_y + d_imaginary * doubled_x;
    }
}

/* Four times the slower centre frequency, which just holds the faster band. */
static size_t pair_size(const TxModulation *modulation, int pair)
{
    return modulation->length >> (TX_OCTAVE_PAIRS - pair);
}

static Filter lay_filter(const TxFilterBank *bank, double (*gain)(int, double), int index,
                         double scale, float **memory)
{
    Filter filter = {.squares = *memory};
    for (size_t bin = 1; bin < bank->length / 2; bin++) {
        const double value = scale * gain(index, bin * bank->step_hz);
        if (value <= 0 && filter.count > 0)
            break;
        if (value <= 0)
            continue;
        filter.first = 2 * bin - filter.count;
        filter.squares[filter.count++] = value * value;
        filter.squares[filter.count++] = value * value;
    }
    *memory += filter.count;
    return filter;
}

static void lay_filters(TxModulation *modulation, const TxFilterBank *bank)
{
    float *memory = modulation->memory;
    const double scale = 1 / tx_modulation_norm(bank->step_hz);
    for (int i = 0; i < TX_MODULATION_BANDS; i++)
        modulation->constant_q[i] = lay_filter(bank, tx_modulation_gain, i, scale, &memory);
    for (int i = 0; i < TX_OCTAVE_BANDS; i++) {
        const Filter filter = modulation->octaves[i] =
            lay_filter(bank, tx_octave_gain, i, 1, &memory);
        modulation->octave_gains[i] = memory;
        for (size_t k = 0; k < filter.count; k++)
            *memory++ = sqrtf(filter.squares[k]);
    }
}

TxModulation *tx_modulation_new(const TxFilterBank *bank)
{
    enum { MOST_FILTERS_A_BIN = 4 + 2 + 2 };
    TxModulation *modulation = calloc(1, sizeof *modulation);
    if (!modulation)
        return NULL;
    modulation->length = bank->length;
    modulation->stride = 2 * bank->stride;
    modulation->path = tx_vector_path();
    modulation->memory = calloc(MOST_FILTERS_A_BIN * bank->length, sizeof(float));
    modulation->spectrum = tx_fft_allocate(bank->length, sizeof(float));
    modulation->signals[0] = tx_fft_allocate(bank->length, sizeof(float));
    modulation->signals[1] = tx_fft_allocate(bank->length, sizeof(float));
    bool whole = modulation->memory && modulation->spectrum && modulation->signals[0] &&
                 modulation->signals[1];
    for (int pair = 0; whole && pair < TX_OCTAVE_PAIRS; pair++) {
        modulation->forward[pair] = tx_fft_new(TX_FFT_FORWARD, pair_size(modulation, pair));
        modulation->inverse[pair] = tx_fft_new(TX_FFT_INVERSE, pair_size(modulation, pair));
        whole = modulation->forward[pair] && modulation->inverse[pair];
    }
    if (!whole) {
        tx_modulation_free(modulation);
        return NULL;
    }
    lay_filters(modulation, bank);
    return modulation;
}

void tx_modulation_free(TxModulation *modulation)
{
    if (!modulation)
        return;
    for (int pair = 0; pair < TX_OCTAVE_PAIRS; pair++) {
        tx_fft_free(modulation->forward[pair]);
        tx_fft_free(modulation->inverse[pair]);
    }
    free(modulation->memory);
    free(modulation->spectrum);
    free(modulation->signals[0]);
    free(modulation->signals[1]);
    free(modulation);
}

/* One evaluation. */
typedef struct {
    TxModulation *modulation;
    const TxObjective *objective;
    const float *envelopes;
    TxStatistics *measured;
    float *gradients;
    double loss;
} Pass;

/* The error is taken between amplitudes, whose gradients are all of one size. */
static void impose_modpower(Pass *pass, int band)
{
    const TxModulation *modulation = pass->modulation;
    const float *envelope = pass->envelopes + band * modulation->stride;
    for (int i = 0; i < TX_MODULATION_BANDS; i++) {
        const Filter *filter = &modulation->constant_q[i];
        float *power = &pass->measured->band[band].modpower[i];
        product[modulation->path](filter, envelope, envelope, power);
        const float amplitude = sqrtf(*power + TINY);
        const float error =
            amplitude - sqrtf(pass->objective->target.band[band].modpower[i] + TINY);
        const float weight = filter->count ? pass->objective->weights.band[band].modpower[i] : 0;
        pass->loss += weight * error * error;
        product_backward(modulation, filter, 2 * weight * error / amplitude, envelope,
                         pass->gradients + band * modulation->stride);
    }
}

static void impose_c1(Pass *pass, int band, int neighbour, int pair)
{
    TxModulation *modulation = pass->modulation;
    const int other = band + tx_neighbour_distances[neighbour];
    const int octave = pair + 1;
    const Filter *filter = &modulation->octaves[octave];
    const float *a = pass->envelopes + band * modulation->stride;
    const float *b = pass->envelopes + other * modulation->stride;
    const float scale =
        1 / sqrtf(modulation->powers[band][octave] * modulation->powers[other][octave]);

    float *c1 = &pass->measured->band[band].c1[neighbour][pair];
    product[modulation->path](filter, a, b, c1);
    *c1 *= scale;
    const float error = *c1 - pass->objective->target.band[band].c1[neighbour][pair];
    const float derivative = 2 * pass->objective->weights.band[band].c1[neighbour][pair] * error;
    pass->loss += derivative * error / 2;
    product_backward(modulation, filter, derivative * scale, b,
                     pass->gradients + band * modulation->stride);
    product_backward(modulation, filter, derivative * scale, a,
                     pass->gradients + other * modulation->stride);
    modulation->power_derivatives[band][octave] -=
        derivative * *c1 / (2 * modulation->powers[band][octave]);
    modulation->power_derivatives[other][octave] -=
        derivative * *c1 / (2 * modulation->powers[other][octave]);
}

/* The paper sets the real part of the doubled band against the faster band. Its half with negative
 * frequencies is all that survives the mean, so only that is taken, at a quarter of the rate. */
static void impose_c2(Pass *pass, int band, int pair)
{
    TxModulation *modulation = pass->modulation;
    const size_t size = pair_size(modulation, pair);
    float *spectrum = modulation->spectrum;
    for (int i = 0; i < 2; i++) {
        const Filter *filter = &modulation->octaves[pair + i];
        memset(spectrum, 0, size * sizeof(float complex));
        add_product[modulation->path](
            spectrum + filter->first, 1, modulation->octave_gains[pair + i],
            pass->envelopes + band * modulation->stride + filter->first, filter->count);
        tx_fft_run(modulation->inverse[pair], spectrum, modulation->signals[i]);
    }
    const float *powers = &modulation->powers[band][pair];
    const float scale = 2 / (size * sqrtf(powers[0] * powers[1]));
    float *c2 = pass->measured->band[band].c2[pair];
    couple[modulation->path](modulation->signals[0], modulation->signals[1], size, c2);
    float derivatives[2];
    for (int part = 0; part < 2; part++) {
        c2[part] *= scale;
        const float error = c2[part] - pass->objective->target.band[band].c2[pair][part];
        derivatives[part] = 2 * pass->objective->weights.band[band].c2[pair][part] * error;
        pass->loss += derivatives[part] * error / 2;
    }
    coupling_backward[modulation->path](modulation->signals[0], modulation->signals[1], size,
                                        derivatives[0] * scale, derivatives[1] * scale);
    for (int i = 0; i < 2; i++) {
        const Filter *filter = &modulation->octaves[pair + i];
        tx_fft_run(modulation->forward[pair], modulation->signals[i], spectrum);
        add_product[modulation->path](pass->gradients + band * modulation->stride + filter->first,
                                      0.5F, modulation->octave_gains[pair + i],
                                      spectrum + filter->first, filter->count);
        modulation->power_derivatives[band][pair + i] -=
            (derivatives[0] * c2[0] + derivatives[1] * c2[1]) / (2 * powers[i]);
    }
}

static void impose_octaves(Pass *pass)
{
    TxModulation *modulation = pass->modulation;
    const int bands = pass->objective->target.bands;
    for (int band = 0; band < bands; band++) {
        const float *envelope = pass->envelopes + band * modulation->stride;
        for (int i = 0; i < TX_OCTAVE_BANDS; i++) {
            float *power = &modulation->powers[band][i];
            product[modulation->path](&modulation->octaves[i], envelope, envelope, power);
            *power += TINY;
            modulation->power_derivatives[band][i] = 0;
        }
    }
    for (int band = 0; band < bands; band++) {
        for (int pair = 0; pair < TX_OCTAVE_PAIRS; pair++) {
            for (int i = 0; i < TX_C1_NEIGHBOURS && band + tx_neighbour_distances[i] < bands; i++)
                if (tx_stat_in(pass->objective->classes, TX_STAT_C1))
                    impose_c1(pass, band, i, pair);
            if (tx_stat_in(pass->objective->classes, TX_STAT_C2))
                impose_c2(pass, band, pair);
        }
        for (int i = 0; i < TX_OCTAVE_BANDS; i++)
            product_backward(modulation, &modulation->octaves[i],
                             2 * modulation->power_derivatives[band][i],
                             pass->envelopes + band * modulation->stride,
                             pass->gradients + band * modulation->stride);
    }
}

double tx_modulation_loss(TxModulation *modulation, const TxObjective *objective,
                          const float complex *envelopes, TxStatistics *measured,
                          float complex *gradients)
{
    Pass pass = {modulation, objective, (const float *)envelopes, measured, (float *)gradients, 0};
    for (int band = 0; band < objective->target.bands; band++)
        if (tx_stat_in(objective->classes, TX_STAT_MODPOWER))
            impose_modpower(&pass, band);
    if (tx_stat_in(objective->classes, TX_STAT_C1) || tx_stat_in(objective->classes, TX_STAT_C2))
        impose_octaves(&pass);
    return pass.loss;
}

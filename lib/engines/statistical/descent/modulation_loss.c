#include "engines/statistical/descent/modulation_loss.h"

#include "dsp/complex_vector.h"
#include "dsp/fft.h"

#include <stdlib.h>
#include <string.h>

/* Keeps a ratio finite where a filter passes nothing. */
static const float TINY = 1e-12F;

/* A filter's squared gain, twice for each bin, so that it meets a spectrum float by float. Zeros
 * pad it to whole pieces. */
enum { PIECE = 16 };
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
    float complex *signals[2];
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
    TxEight low = {0};
    TxEight high = {0};
    for (size_t i = 0; i < filter->count; i += PIECE) {
        low += TX_AT(squares + i) * TX_AT(a + i) * TX_AT(b + i);
        high += TX_AT(squares + i + 8) * TX_AT(a + i + 8) * TX_AT(b + i + 8);
    }
    const TxFour four = TX_HALVE(low) + TX_HALVE(high);
    *result = 2 * (four[0] + four[1] + four[2] + four[3]);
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

/* The parts of four numbers. With eight, the portable path would run out of registers. */
TX_INLINE TxFour reals(const float complex *z)
{
    return __builtin_shufflevector(*(const TxFour *)z, *(const TxFour *)(z + 2), 0, 2, 4, 6);
}

TX_INLINE TxFour imaginaries(const float complex *z)
{
    return __builtin_shufflevector(*(const TxFour *)z, *(const TxFour *)(z + 2), 1, 3, 5, 7);
}

TX_INLINE void store_parts(float complex *z, TxFour x, TxFour y)
{
    *(TxFour *)z = __builtin_shufflevector(x, y, 0, 4, 1, 5);
    *(TxFour *)(z + 2) = __builtin_shufflevector(x, y, 2, 6, 3, 7);
}

/* The sum of conj(a^2 / |a|) b. Fills `scales` with 1 / |a|. */
TX_KERNEL(couple,
          (const float complex *a, const float complex *b, float *scales, size_t count, float *sum),
          (a, b, scales, count, sum))
{
    for (size_t t = 0; t < count; t += 4)
        *(TxFour *)(scales + t) =
            reals(a + t) * reals(a + t) + imaginaries(a + t) * imaginaries(a + t);
#pragma omp simd
    for (size_t t = 0; t < count; t++)
        scales[t] = 1 / sqrtf(scales[t] + TINY);
    TxFour real = {0};
    TxFour imaginary = {0};
    for (size_t t = 0; t < count; t += 4) {
        const TxFour x = reals(a + t);
        const TxFour y = imaginaries(a + t);
        const TxFour b_x = reals(b + t);
        const TxFour b_y = imaginaries(b + t);
        const TxFour doubled_x = (x * x - y * y) * *(const TxFour *)(scales + t);
        const TxFour doubled_y = 2 * x * y * *(const TxFour *)(scales + t);
        real += doubled_x * b_x + doubled_y * b_y;
        imaginary += doubled_x * b_y - doubled_y * b_x;
    }
    const TxFour totals = tx_totals(real, imaginary, (TxFour){0}, (TxFour){0});
    sum[0] = totals[0];
    sum[1] = totals[1];
}

/* Replaces `a` and `b` by the gradients of Re(conj(d) sum). */
TX_KERNEL(coupling_backward,
          (float complex *a, float complex *b, const float *scales, size_t count, float complex d),
          (a, b, scales, count, d))
{
    for (size_t t = 0; t < count; t += 4) {
        const TxFour a_x = reals(a + t);
        const TxFour a_y = imaginaries(a + t);
        const TxFour b_x = reals(b + t);
        const TxFour b_y = imaginaries(b + t);
        const TxFour x = a_x * *(const TxFour *)(scales + t);
        const TxFour y = a_y * *(const TxFour *)(scales + t);
        const TxFour doubled_x = x * a_x - y * a_y;
        const TxFour doubled_y = 2 * x * a_y;
        const TxFour turned_x = crealf(d) * b_x + cimagf(d) * b_y;
        const TxFour turned_y = crealf(d) * b_y - cimagf(d) * b_x;
        const TxFour along = (x * x - y * y) * turned_x + 2 * x * y * turned_y;
        const TxFour for_a_x = 2 * (x * turned_x + y * turned_y) - along * x;
        const TxFour for_a_y = 2 * (x * turned_y - y * turned_x) - along * y;
        const TxFour for_b_x = crealf(d) * doubled_x - cimagf(d) * doubled_y;
        const TxFour for_b_y = crealf(d) * doubled_y + cimagf(d) * doubled_x;
        store_parts(a + t, for_a_x, for_a_y);
        store_parts(b + t, for_b_x, for_b_y);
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
    size_t bin = 1;
    while (bin < bank->length / 2 && gain(index, bin * bank->step_hz) <= 0)
        bin++;
    Filter filter = {.first = 2 * bin / PIECE * PIECE, .squares = *memory};
    for (; bin < bank->length / 2; bin++) {
        const double value = scale * gain(index, bin * bank->step_hz);
        if (value <= 0)
            break;
        const size_t at = 2 * bin - filter.first;
        filter.squares[at] = filter.squares[at + 1] = value * value;
        filter.count = (at / PIECE + 1) * PIECE;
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
    enum {
        MOST_FILTERS_A_BIN = 4 + 2 + 2,
        MOST_PADDING = 2 * PIECE * (TX_MODULATION_BANDS + 2 * TX_OCTAVE_BANDS)
    };
    TxModulation *modulation = calloc(1, sizeof *modulation);
    if (!modulation)
        return NULL;
    modulation->length = bank->length;
    modulation->stride = 2 * bank->stride;
    modulation->path = bank->path;
    modulation->memory =
        tx_fft_allocate(MOST_FILTERS_A_BIN * bank->length + MOST_PADDING, sizeof(float));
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
    couple[modulation->path](modulation->signals[0], modulation->signals[1], spectrum, size, c2);
    float derivatives[2];
    for (int part = 0; part < 2; part++) {
        c2[part] *= scale;
        const float error = c2[part] - pass->objective->target.band[band].c2[pair][part];
        derivatives[part] = 2 * pass->objective->weights.band[band].c2[pair][part] * error;
        pass->loss += derivatives[part] * error / 2;
    }
    coupling_backward[modulation->path](modulation->signals[0], modulation->signals[1], spectrum,
                                        size, scale * CMPLXF(derivatives[0], derivatives[1]));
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

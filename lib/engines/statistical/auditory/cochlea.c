/* Where the paper takes each band at the rate of the sound, this takes it at a rate that just holds
 * its width, as phases at 800 Hz. The compressed envelope is halved down to one phase by
 * [1 2 1] / 4, and the paper's decimator, with the droop of that undone, is applied to its
 * spectrum. */
#include "engines/statistical/auditory/cochlea.h"

#include "dsp/polyphase_fft.h"
#include "engines/statistical/auditory/fast_math.h"

#include <stdlib.h>

enum { RATES = 5 }; /* 800 Hz times 1 to 16 */

/* A band's rate over its width, at least. Above the paper's bands hearing is less exacting. */
static const double OVERSAMPLING = 1.4;
static const double UPPER_OVERSAMPLING = 1;
/* 70 dB down: any higher, and the skew of a noise is no longer the paper's. */
static const double FLOOR_SHARE = 1e-7;
/* Where the decimator has fallen by 50 dB. */
static const double DECIMATOR_END_HZ = 232;

struct TxCochlea {
    const TxFilterBank *bank;
    TxVectorPath path;
    int halvings[TX_MAX_BANDS];
    size_t row;                           /* samples in a phase */
    float complex *signals[TX_MAX_BANDS]; /* analytic, and moved down to 0 Hz */
    float *ratios[TX_MAX_BANDS];          /* of their compressed envelopes to their powers */
    TxPolyphaseFft *ffts[RATES];
    TxFft *real_forward;
    TxFft *real_inverse;
    size_t passed_bins;
    float *decimators; /* [RATES][passed_bins] */
    float complex *spectrum;
    float complex *product;
    float *samples;
};

/* As tx_band_gain(), which would take too long for every bin of every block. */
static void fill_gains(TxFilterBank *bank, int band)
{
    const TxBandFilter *filter = &bank->filters[band];
    const float *positions = bank->positions + filter->first;
    const float lowest = band > 0 ? -1 : 0;
    const float highest = band + 1 < bank->bands ? 1 : 0;
#pragma omp simd
    for (size_t i = 0; i < filter->count; i++)
        filter->gains[i] = tx_cosine_lobe(TX_CLAMP(positions[i] - (float)band, lowest, highest));
}

TxFilterBank *tx_filter_bank_new(size_t length, double top_hz)
{
    const double step_hz = (double)TX_ENVELOPE_RATE_HZ / length;
    const size_t bins = (size_t)ceil(fmin(top_hz, TX_FULL_TOP_HZ) / step_hz);
    TxFilterBank *bank = malloc(sizeof *bank + 3 * bins * sizeof(float));
    if (!bank)
        return NULL;
    *bank = (TxFilterBank){.length = length,
                           .stride = length / 2 + 8,
                           .step_hz = step_hz,
                           .bins = bins,
                           .bands = tx_band_count(top_hz),
                           .path = tx_vector_path(),
                           .positions = (float *)(bank + 1)};
    for (size_t bin = 0; bin < bins; bin++)
        bank->positions[bin] = tx_cochlear_position(bin * step_hz);
    float *gains = bank->positions + bins;
    for (int band = 0; band < bank->bands; band++) {
        const size_t first = band ? (size_t)(tx_cochlear_hz(band - 1) / step_hz) + 1 : 0;
        const size_t end =
            band + 1 < bank->bands ? (size_t)(tx_cochlear_hz(band + 1) / step_hz) + 1 : bins;
        const size_t count = TX_MIN(end, bins) - first;
        bank->filters[band] = (TxBandFilter){first, count, gains};
        fill_gains(bank, band);
        gains += count;
    }
    return bank;
}

void tx_filter_bank_free(TxFilterBank *bank)
{
    free(bank);
}

double tx_band_product(const TxFilterBank *bank, int band, const float complex *a,
                       const float complex *b)
{
    const TxBandFilter *filter = &bank->filters[band];
    return tx_complex_scaled_dot(bank->path, a + filter->first, b + filter->first, filter->gains,
                                 filter->count) /
           2;
}

void tx_band_power_gradient(const TxFilterBank *bank, int band, const float complex *block,
                            float derivative, float complex *gradient)
{
    const TxBandFilter *filter = &bank->filters[band];
    tx_complex_add_twice_scaled(bank->path, gradient + filter->first, block + filter->first,
                                filter->gains, derivative, filter->count);
}

/* Turns powers into the envelope, in place. */
TX_KERNEL(compress, (float *samples, float *ratios, size_t count), (samples, ratios, count))
{
#pragma omp simd
    for (size_t t = 0; t < count; t++) {
        ratios[t] = tx_compression_ratio(samples[t]);
        samples[t] *= ratios[t];
    }
}

/* Turns a gradient for the envelope into the factors that make the signal its own gradient. */
TX_KERNEL(compress_backward, (float *samples, const float *ratios, float gain, size_t count),
          (samples, ratios, gain, count))
{
#pragma omp simd
    for (size_t t = 0; t < count; t++)
        samples[t] *= gain * ratios[t];
}

/* Leaves the result in the rows of the even phases. Rows are `step` samples apart, and the one
 * before the first is the last, a sample earlier. */
TX_KERNEL(halve, (float *rows, size_t size, size_t step, size_t row), (rows, size, step, row))
{
    for (float *even = rows; even < rows + size; even += 2 * step) {
        const float *after = even + step;
        const float *before = even > rows ? even - step : rows + size - step - 1;
        const float first = 0.5F * even[0] + 0.25F * (before[even > rows ? 0 : row] + after[0]);
#pragma omp simd
        for (size_t t = 0; t < row; t++)
            even[t] = 0.5F * even[t] + 0.25F * (before[t] + after[t]);
        even[0] = first;
    }
}

/* The transpose of halve(), times 2. */
TX_KERNEL(interpolate, (float *rows, size_t size, size_t step, size_t row), (rows, size, step, row))
{
    for (float *odd = rows + step; odd < rows + size; odd += 2 * step) {
        const bool wraps = odd + step == rows + size;
        const float *before = odd - step;
        const float *after = wraps ? rows + 1 : odd + step;
#pragma omp simd
        for (size_t t = 0; t < row; t++)
            odd[t] = 0.5F * (before[t] + after[t]);
        if (wraps)
            odd[row - 1] = 0.5F * (before[row - 1] + rows[0]);
    }
}

static size_t band_size(const TxCochlea *cochlea, int band)
{
    return cochlea->row << cochlea->halvings[band];
}

static void fill_decimators(TxCochlea *cochlea)
{
    enum { TAPS = 2 * TX_DECIMATOR_REACH }; /* on one side, at 800 Hz */
    const size_t length = cochlea->bank->length;
    double taps[TAPS];
    double sum = 0;
    for (int i = 0; i < TAPS; i++) {
        taps[i] = (i ? 2 : 1) * tx_decimator_tap(i / 2.0);
        sum += taps[i];
    }
    for (size_t bin = 0; bin < cochlea->passed_bins; bin++) {
        const double angle = M_PI * bin / length;
        const double complex turn = cexp(I * angle);
        double complex response = 0;
        for (int i = TAPS - 1; i >= 0; i--)
            response = response * turn + taps[i];
        double gain = creal(response) / (sum * 2 * length);
        for (int halvings = 0; halvings < RATES; halvings++) {
            cochlea->decimators[halvings * cochlea->passed_bins + bin] = gain;
            gain /= (1 + cos(ldexp(angle, -halvings - 1))) / 2;
        }
    }
}

static bool add_band(TxCochlea *cochlea, int band)
{
    const double oversampling = band < TX_PAPER_BANDS - 1 ? OVERSAMPLING : UPPER_OVERSAMPLING;
    while (band_size(cochlea, band) < oversampling * cochlea->bank->filters[band].count)
        cochlea->halvings[band]++;
    const size_t size = band_size(cochlea, band);
    const int rate = cochlea->halvings[band];
    if (!cochlea->ffts[rate])
        cochlea->ffts[rate] = tx_polyphase_fft_new((size_t)1 << rate, cochlea->row);
    cochlea->signals[band] = tx_fft_allocate(size, sizeof(float complex));
    cochlea->ratios[band] = tx_fft_allocate(size, sizeof(float));
    return cochlea->ffts[rate] && cochlea->signals[band] && cochlea->ratios[band];
}

TxCochlea *tx_cochlea_new(const TxFilterBank *bank)
{
    TxCochlea *cochlea = calloc(1, sizeof *cochlea);
    if (!cochlea)
        return NULL;
    cochlea->bank = bank;
    cochlea->path = bank->path;
    cochlea->row = 2 * bank->length;
    bool whole = true;
    size_t largest = 0;
    for (int band = 0; whole && band < bank->bands; band++) {
        whole = add_band(cochlea, band);
        largest = TX_MAX(largest, band_size(cochlea, band));
    }
    cochlea->real_forward = tx_fft_new_packed(TX_FFT_REAL_FORWARD, cochlea->row);
    cochlea->real_inverse = tx_fft_new_packed(TX_FFT_REAL_INVERSE, cochlea->row);
    cochlea->passed_bins = (size_t)(DECIMATOR_END_HZ / bank->step_hz);
    cochlea->decimators = calloc(RATES * cochlea->passed_bins, sizeof(float));
    cochlea->spectrum = tx_fft_allocate(largest, sizeof(float complex));
    cochlea->product = tx_fft_allocate(largest, sizeof(float complex));
    cochlea->samples = tx_fft_allocate(largest, sizeof(float));
    whole &= cochlea->real_forward && cochlea->real_inverse && cochlea->decimators &&
             cochlea->spectrum && cochlea->product && cochlea->samples;
    if (!whole) {
        tx_cochlea_free(cochlea);
        return NULL;
    }
    fill_decimators(cochlea);
    return cochlea;
}

void tx_cochlea_free(TxCochlea *cochlea)
{
    if (!cochlea)
        return;
    for (int band = 0; band < TX_MAX_BANDS; band++) {
        free(cochlea->signals[band]);
        free(cochlea->ratios[band]);
    }
    for (int rate = 0; rate < RATES; rate++)
        tx_polyphase_fft_free(cochlea->ffts[rate]);
    tx_fft_free(cochlea->real_forward);
    tx_fft_free(cochlea->real_inverse);
    free(cochlea->decimators);
    free(cochlea->spectrum);
    free(cochlea->product);
    free(cochlea->samples);
    free(cochlea);
}

void tx_cochlea_filter(TxCochlea *cochlea, int band, const float complex *block)
{
    const TxBandFilter *filter = &cochlea->bank->filters[band];
    tx_complex_scale(cochlea->path, cochlea->spectrum, block + filter->first, filter->gains,
                     filter->count);
    memset(cochlea->spectrum + filter->count, 0,
           (band_size(cochlea, band) - filter->count) * sizeof(float complex));
    tx_polyphase_fft_inverse(cochlea->ffts[cochlea->halvings[band]], cochlea->spectrum,
                             cochlea->signals[band]);
}

/* The transpose of tx_cochlea_filter(), for the band's signal times `samples`. */
static void add_to_block(TxCochlea *cochlea, int band, float complex *block)
{
    const TxBandFilter *filter = &cochlea->bank->filters[band];
    tx_complex_scale(cochlea->path, cochlea->product, cochlea->signals[band], cochlea->samples,
                     band_size(cochlea, band));
    tx_polyphase_fft_forward(cochlea->ffts[cochlea->halvings[band]], cochlea->product,
                             cochlea->spectrum);
    tx_complex_add_scaled(cochlea->path, block + filter->first, block + filter->first,
                          cochlea->spectrum, filter->gains, filter->count);
}

static const float *decimator_of(const TxCochlea *cochlea, int band)
{
    return cochlea->decimators + cochlea->halvings[band] * cochlea->passed_bins;
}

float tx_cochlea_floor(double band_power)
{
    return (float)(FLOOR_SHARE * band_power + 1e-30);
}

void tx_cochlea_forward(TxCochlea *cochlea, int band, const float complex *block, float floor,
                        float complex *envelope)
{
    const size_t length = cochlea->bank->length;
    const size_t size = band_size(cochlea, band);
    tx_cochlea_filter(cochlea, band, block);
    tx_complex_powers(cochlea->path, cochlea->samples, cochlea->signals[band], floor, size);
    compress[cochlea->path](cochlea->samples, cochlea->ratios[band], size);
    for (size_t step = cochlea->row; step < size; step *= 2)
        halve[cochlea->path](cochlea->samples, size, step, cochlea->row);
    tx_fft_run(cochlea->real_forward, cochlea->samples, cochlea->spectrum);

    const float *gains = decimator_of(cochlea, band);
    tx_complex_scale(cochlea->path, envelope, cochlea->spectrum, gains, length / 2);
    envelope[length / 2] = 0;
    for (size_t bin = length / 2 + 1; bin < cochlea->passed_bins; bin++)
        envelope[length - bin] += gains[bin] * conjf(cochlea->spectrum[bin]);
}

/* Fills `samples` by the transpose of all that follows compression, times the number of phases. */
static void raise_rate(TxCochlea *cochlea, int band, const float complex *envelope)
{
    const size_t length = cochlea->bank->length;
    const size_t size = band_size(cochlea, band);
    const float *gains = decimator_of(cochlea, band);
    tx_complex_scale(cochlea->path, cochlea->spectrum, envelope, gains, length / 2);
    memset(cochlea->spectrum + length / 2, 0, (length / 2 + 1) * sizeof(float complex));
    for (size_t bin = length / 2 + 1; bin < cochlea->passed_bins; bin++)
        cochlea->spectrum[bin] = gains[bin] * conjf(envelope[length - bin]);
    tx_fft_run(cochlea->real_inverse, cochlea->spectrum, cochlea->samples);
    for (size_t step = size / 2; step >= cochlea->row; step /= 2)
        interpolate[cochlea->path](cochlea->samples, size, step, cochlea->row);
}

void tx_cochlea_backward(TxCochlea *cochlea, int band, const float complex *envelope_gradient,
                         float complex *gradient)
{
    raise_rate(cochlea, band, envelope_gradient);
    compress_backward[cochlea->path](cochlea->samples, cochlea->ratios[band],
                                     (float)ldexp(TX_COMPRESSION, -cochlea->halvings[band]),
                                     band_size(cochlea, band));
    add_to_block(cochlea, band, gradient);
}

/* The decimator's gains divide by `row`, which is undone. The result is divided by `count`, to undo
 * the band's transforms. In one loop with the rest, the limit would keep it from vectorising. */
TX_KERNEL(expand, (float *ratios, size_t row, size_t count), (ratios, row, count))
{
    const float scale = (float)row;
    const float gain = 1 / (float)count;
#pragma omp simd
    for (size_t t = 0; t < count; t++)
        ratios[t] = TX_MAX(ratios[t] * scale, 1e-3F);
#pragma omp simd
    for (size_t t = 0; t < count; t++)
        ratios[t] *= gain * ratios[t] * ratios[t] * tx_power_of(ratios[t], 1 / TX_COMPRESSION - 3);
}

void tx_cochlea_modulate(TxCochlea *cochlea, int band, const float complex *ratio,
                         float complex *result)
{
    raise_rate(cochlea, band, ratio);
    expand[cochlea->path](cochlea->samples, cochlea->row, band_size(cochlea, band));
    add_to_block(cochlea, band, result);
}

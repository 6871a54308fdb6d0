/* Where the paper takes each band at the rate of the sound, this takes it at a rate that just holds
 * its width. The compressed envelope is halved down to 800 Hz by [1 2 1] / 4, and the paper's
 * decimator, with the droop of that undone, is applied to its spectrum. */
#include "engines/statistical/auditory/cochlea.h"

#include "dsp/fft.h"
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
    float *slopes[TX_MAX_BANDS]; /* of the compressed envelope, by each part of the band */
    TxFft *forward[RATES];
    TxFft *inverse[RATES];
    TxFft *real_forward;
    TxFft *real_inverse;
    size_t passed_bins;
    float *decimators; /* [RATES][passed_bins] */
    float complex *spectrum;
    float *samples[2];
};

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
        for (size_t i = 0; i < count; i++)
            *gains++ = tx_band_gain(band, bank->bands, bank->positions[first + i]);
    }
    return bank;
}

void tx_filter_bank_free(TxFilterBank *bank)
{
    free(bank);
}

double tx_band_power(const TxFilterBank *bank, int band, const float complex *block)
{
    const TxBandFilter *filter = &bank->filters[band];
    const float *x = (const float *)(block + filter->first);
    float power = 0;
#pragma omp simd reduction(+ : power)
    for (size_t i = 0; i < filter->count; i++)
        power += filter->gains[i] * filter->gains[i] *
                 (x[2 * i] * x[2 * i] + x[2 * i + 1] * x[2 * i + 1]);
    return power / 2;
}

void tx_band_power_gradient(const TxFilterBank *bank, int band, const float complex *block,
                            float derivative, float complex *gradient)
{
    const TxBandFilter *filter = &bank->filters[band];
    const float *x = (const float *)(block + filter->first);
    float *sum = (float *)(gradient + filter->first);
#pragma omp simd
    for (size_t i = 0; i < filter->count; i++) {
        const float gain = derivative * filter->gains[i] * filter->gains[i];
        sum[2 * i] += gain * x[2 * i];
        sum[2 * i + 1] += gain * x[2 * i + 1];
    }
}

/* Leaves the slopes in place of the band. Short loops over a piece that stays in the cache
 * overlap better in the processor than one long loop. */
TX_KERNEL(compress, (float *band, float floor, float *envelope, size_t count),
          (band, floor, envelope, count))
{
    enum { PIECE = 512 };
    float ratios[PIECE];
    for (; count > 0; count -= PIECE, band += 2 * (size_t)PIECE, envelope += PIECE) {
#pragma omp simd
        for (size_t t = 0; t < PIECE; t++)
            envelope[t] = band[2 * t] * band[2 * t] + band[2 * t + 1] * band[2 * t + 1] + floor;
#pragma omp simd
        for (size_t t = 0; t < PIECE; t++)
            ratios[t] = tx_compression_ratio(envelope[t]);
#pragma omp simd
        for (size_t t = 0; t < PIECE; t++)
            envelope[t] *= ratios[t];
#pragma omp simd
        for (size_t t = 0; t < PIECE; t++) {
            band[2 * t] *= (float)TX_COMPRESSION * ratios[t];
            band[2 * t + 1] *= (float)TX_COMPRESSION * ratios[t];
        }
    }
}

TX_KERNEL(weigh, (float *product, const float *pairs, const float *gains, size_t count),
          (product, pairs, gains, count))
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        product[2 * i] = gains[i] * pairs[2 * i];
        product[2 * i + 1] = gains[i] * pairs[2 * i + 1];
    }
}

TX_KERNEL(add_weighed, (float *sum, const float *pairs, const float *gains, size_t count),
          (sum, pairs, gains, count))
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        sum[2 * i] += gains[i] * pairs[2 * i];
        sum[2 * i + 1] += gains[i] * pairs[2 * i + 1];
    }
}

TX_KERNEL(halve, (const float *fine, float *coarse, size_t count), (fine, coarse, count))
{
    coarse[0] = 0.5F * fine[0] + 0.25F * (fine[2 * count - 1] + fine[1]);
#pragma omp simd
    for (size_t t = 1; t < count; t++)
        coarse[t] = 0.5F * fine[2 * t] + 0.25F * (fine[2 * t - 1] + fine[2 * t + 1]);
}

/* The transpose of halve(). */
TX_KERNEL(spread, (const float *coarse, float *fine, size_t count), (coarse, fine, count))
{
#pragma omp simd
    for (size_t t = 0; t < count - 1; t++) {
        fine[2 * t] = 0.5F * coarse[t];
        fine[2 * t + 1] = 0.25F * (coarse[t] + coarse[t + 1]);
    }
    fine[2 * count - 2] = 0.5F * coarse[count - 1];
    fine[2 * count - 1] = 0.25F * (coarse[count - 1] + coarse[0]);
}

static size_t band_size(const TxCochlea *cochlea, int band)
{
    return 2 * cochlea->bank->length << cochlea->halvings[band];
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
        double gain = 0;
        for (int i = 0; i < TAPS; i++)
            gain += taps[i] * cos(i * angle) / (sum * 2 * length);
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
    if (!cochlea->forward[rate] && !cochlea->inverse[rate]) {
        cochlea->forward[rate] = tx_fft_new(TX_FFT_FORWARD, size);
        cochlea->inverse[rate] = tx_fft_new(TX_FFT_INVERSE, size);
    }
    cochlea->slopes[band] = tx_fft_allocate(size, sizeof(float complex));
    return cochlea->forward[rate] && cochlea->inverse[rate] && cochlea->slopes[band];
}

TxCochlea *tx_cochlea_new(const TxFilterBank *bank)
{
    TxCochlea *cochlea = calloc(1, sizeof *cochlea);
    if (!cochlea)
        return NULL;
    const size_t largest = 2 * bank->length << (RATES - 1);
    cochlea->bank = bank;
    cochlea->path = tx_vector_path();
    cochlea->real_forward = tx_fft_new(TX_FFT_REAL_FORWARD, 2 * bank->length);
    cochlea->real_inverse = tx_fft_new(TX_FFT_REAL_INVERSE, 2 * bank->length);
    cochlea->passed_bins = (size_t)(DECIMATOR_END_HZ / bank->step_hz);
    cochlea->decimators = calloc(RATES * cochlea->passed_bins, sizeof(float));
    cochlea->spectrum = tx_fft_allocate(largest, sizeof(float complex));
    cochlea->samples[0] = tx_fft_allocate(largest, sizeof(float));
    cochlea->samples[1] = tx_fft_allocate(largest, sizeof(float));
    bool whole = cochlea->real_forward && cochlea->real_inverse && cochlea->decimators &&
                 cochlea->spectrum && cochlea->samples[0] && cochlea->samples[1];
    for (int band = 0; whole && band < bank->bands; band++)
        whole = add_band(cochlea, band);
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
    for (int band = 0; band < TX_MAX_BANDS; band++)
        free(cochlea->slopes[band]);
    for (int rate = 0; rate < RATES; rate++) {
        tx_fft_free(cochlea->forward[rate]);
        tx_fft_free(cochlea->inverse[rate]);
    }
    tx_fft_free(cochlea->real_forward);
    tx_fft_free(cochlea->real_inverse);
    free(cochlea->decimators);
    free(cochlea->spectrum);
    free(cochlea->samples[0]);
    free(cochlea->samples[1]);
    free(cochlea);
}

/* The band's analytic signal, moved down to 0 Hz, in the memory of its slopes. */
static float *split(TxCochlea *cochlea, int band, const float complex *block)
{
    const TxBandFilter *filter = &cochlea->bank->filters[band];
    weigh[cochlea->path]((float *)cochlea->spectrum, (const float *)(block + filter->first),
                         filter->gains, filter->count);
    memset(cochlea->spectrum + filter->count, 0,
           (band_size(cochlea, band) - filter->count) * sizeof(float complex));
    tx_fft_run(cochlea->inverse[cochlea->halvings[band]], cochlea->spectrum, cochlea->slopes[band]);
    return cochlea->slopes[band];
}

/* The transpose of split(), after that memory is multiplied by `gains`. */
static void merge(TxCochlea *cochlea, int band, const float *gains, float complex *block)
{
    const TxBandFilter *filter = &cochlea->bank->filters[band];
    float *signal = cochlea->slopes[band];
    weigh[cochlea->path](signal, signal, gains, band_size(cochlea, band));
    tx_fft_run(cochlea->forward[cochlea->halvings[band]], signal, cochlea->spectrum);
    add_weighed[cochlea->path]((float *)(block + filter->first), (float *)cochlea->spectrum,
                               filter->gains, filter->count);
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
    const int halvings = cochlea->halvings[band];
    compress[cochlea->path](split(cochlea, band, block), floor, cochlea->samples[0], size);
    for (int i = 0; i < halvings; i++)
        halve[cochlea->path](cochlea->samples[i % 2], cochlea->samples[1 - i % 2], size >> (i + 1));
    tx_fft_run(cochlea->real_forward, cochlea->samples[halvings % 2], cochlea->spectrum);

    const float *gains = decimator_of(cochlea, band);
    weigh[cochlea->path]((float *)envelope, (float *)cochlea->spectrum, gains, length / 2);
    envelope[length / 2] = 0;
    for (size_t bin = length / 2 + 1; bin < cochlea->passed_bins; bin++)
        envelope[length - bin] += gains[bin] * conjf(cochlea->spectrum[bin]);
}

/* The transpose of all that follows compression. */
static float *raise_rate(TxCochlea *cochlea, int band, const float complex *envelope)
{
    const size_t length = cochlea->bank->length;
    const float *gains = decimator_of(cochlea, band);
    weigh[cochlea->path]((float *)cochlea->spectrum, (const float *)envelope, gains, length / 2);
    memset(cochlea->spectrum + length / 2, 0, (length / 2 + 1) * sizeof(float complex));
    for (size_t bin = length / 2 + 1; bin < cochlea->passed_bins; bin++)
        cochlea->spectrum[bin] = gains[bin] * conjf(envelope[length - bin]);
    tx_fft_run(cochlea->real_inverse, cochlea->spectrum, cochlea->samples[0]);

    const int halvings = cochlea->halvings[band];
    for (int i = 0; i < halvings; i++)
        spread[cochlea->path](cochlea->samples[i % 2], cochlea->samples[1 - i % 2],
                              2 * length << i);
    return cochlea->samples[halvings % 2];
}

void tx_cochlea_backward(TxCochlea *cochlea, int band, const float complex *envelope_gradient,
                         float complex *gradient)
{
    merge(cochlea, band, raise_rate(cochlea, band, envelope_gradient), gradient);
}

/* Raising the rate divides by `count`, and so must the gains, to undo the transforms. */
TX_KERNEL(expand, (float *ratios, size_t count), (ratios, count))
{
    const float scale = (float)count;
#pragma omp simd
    for (size_t t = 0; t < count; t++) {
        const float ratio = TX_MAX(ratios[t] * scale, 1e-3F);
        ratios[t] = ratio * ratio * ratio * tx_power_of(ratio, 1 / TX_COMPRESSION - 3) / scale;
    }
}

void tx_cochlea_modulate(TxCochlea *cochlea, int band, const float complex *block,
                         const float complex *ratio, float complex *result)
{
    split(cochlea, band, block);
    float *gains = raise_rate(cochlea, band, ratio);
    expand[cochlea->path](gains, band_size(cochlea, band));
    merge(cochlea, band, gains, result);
}

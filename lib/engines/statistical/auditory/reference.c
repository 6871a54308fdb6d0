#include "engines/statistical/auditory/reference.h"

#include "dsp/fft.h"
#include "engines/statistical/auditory/fast_math.h"
#include "os/worker_pool.h"

#include <float.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { RATE_HZ = 2 * TX_PAPER_TOP_HZ, DECIMATION = RATE_HZ / TX_ENVELOPE_RATE_HZ };

static const double RMS = 0.01;

/* Changes a rate by up / down as MATLAB's resample() does, which the model's figures depend on: a
 * better filter would give other statistics in the top two bands. */
typedef struct {
    int64_t up;
    int64_t down;
    int64_t reach; /* input samples on each side */
    float *taps;   /* [up][2 * reach + 1] */
    TxVectorPath path;
} Converter;

TX_KERNEL(dot, (const float *a, const float *b, int64_t count, float *result),
          (a, b, count, result))
{
    *result = tx_dot(a, b, (size_t)count);
}

TX_KERNEL(compress, (const float *analytic, float *envelope, size_t count),
          (analytic, envelope, count))
{
#pragma omp simd
    for (size_t t = 0; t < count; t++) {
        const float power =
            analytic[2 * t] * analytic[2 * t] + analytic[2 * t + 1] * analytic[2 * t + 1];
        envelope[t] = tx_power_of(power + FLT_MIN, TX_COMPRESSION / 2);
    }
}

static Converter converter_new(int from_hz, int to_hz)
{
    int divisor = from_hz;
    for (int rest = to_hz; rest != 0;) {
        const int next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    Converter converter = {.up = to_hz / divisor, .down = from_hz / divisor};
    const double period = (double)TX_MAX(converter.up, converter.down);
    converter.reach = (int64_t)(TX_DECIMATOR_REACH * period / converter.up) + 1;
    converter.path = tx_vector_path();
    const int64_t width = 2 * converter.reach + 1;
    converter.taps = calloc(converter.up * width, sizeof(float));
    double sum = 0;
    for (int64_t i = 0; converter.taps && i < converter.up * width; i++) {
        const int64_t distance = (i % width - converter.reach) * converter.up - i / width;
        converter.taps[i] = tx_decimator_tap(distance / period);
        sum += converter.taps[i];
    }
    for (int64_t i = 0; converter.taps && i < converter.up * width; i++)
        converter.taps[i] *= converter.up / sum;
    return converter;
}

/* Sees zeros beyond the ends. */
static void convert(const Converter *converter, const float *input, int64_t input_count,
                    float *output, int64_t output_count)
{
    const int64_t width = 2 * converter->reach + 1;
    for (int64_t t = 0; t < output_count; t++) {
        const int64_t start = t * converter->down / converter->up - converter->reach;
        const int64_t first = TX_MAX(start, 0);
        const float *taps = converter->taps + t * converter->down % converter->up * width;
        dot[converter->path](input + first, taps + (first - start),
                             TX_MIN(start + width, input_count) - first, &output[t]);
    }
}

typedef struct {
    size_t size;
    float complex *spectrum;
    TxFft *inverse;
    Converter decimator;
    TxPaperMeasure *measure;
    atomic_bool out_of_memory;
} Filtering;

static void filter_band(void *context, size_t index, int thread)
{
    (void)thread;
    Filtering *filtering = context;
    const int band = (int)index;
    const size_t size = filtering->size;
    float complex *passed = tx_fft_allocate(size, sizeof *passed);
    float complex *analytic = tx_fft_allocate(size, sizeof *analytic);
    if (passed && analytic) {
        const double step_hz = (double)RATE_HZ / size;
        const size_t last = TX_MIN((size_t)(tx_cochlear_hz(band + 1) / step_hz), size / 2);
        double power = 0;
        for (size_t bin = band ? (size_t)(tx_cochlear_hz(band - 1) / step_hz) : 0; bin <= last;
             bin++) {
            const double sides = bin == 0 || bin == size / 2 ? 1 : 2;
            const double gain =
                tx_band_gain(band, TX_PAPER_BANDS, tx_cochlear_position(bin * step_hz));
            passed[bin] = (float)(sides * gain / size) * filtering->spectrum[bin];
            power += bin ? pow(cabsf(passed[bin]), 2) / sides : 0;
        }
        filtering->measure->statistics.band[band].power = power * size / (size - 1);
        tx_fft_run(filtering->inverse, passed, analytic);
        compress[filtering->decimator.path]((float *)analytic, (float *)passed, size);
        float *envelope = tx_envelope(&filtering->measure->envelopes, band);
        convert(&filtering->decimator, (float *)passed, size, envelope, size / DECIMATION);
        for (size_t t = 0; t < size / DECIMATION; t++)
            envelope[t] = fmaxf(envelope[t], 0);
    } else {
        filtering->out_of_memory = true;
    }
    free(passed);
    free(analytic);
}

static bool find_envelopes(float *signal, size_t size, int threads, TxPaperMeasure *measure)
{
    TxFft *forward = tx_fft_new(TX_FFT_REAL_FORWARD, size);
    Filtering filtering = {
        .size = size,
        .spectrum = tx_fft_allocate(size / 2 + 1, sizeof(float complex)),
        .inverse = tx_fft_new(TX_FFT_INVERSE, size),
        .decimator = converter_new(RATE_HZ, TX_ENVELOPE_RATE_HZ),
        .measure = measure,
    };
    measure->envelopes = tx_envelopes_new(TX_PAPER_BANDS, size / DECIMATION);
    const bool ready = forward && filtering.spectrum && filtering.inverse &&
                       filtering.decimator.taps && measure->envelopes.samples;
    if (ready) {
        tx_fft_run(forward, signal, filtering.spectrum);
        tx_parallel(threads, TX_PAPER_BANDS, filter_band, &filtering);
    }
    tx_fft_free(forward);
    tx_fft_free(filtering.inverse);
    free(filtering.spectrum);
    free(filtering.decimator.taps);
    return ready && !filtering.out_of_memory;
}

static bool normalise(float *signal, size_t size)
{
    double energy = 0;
    for (size_t t = 0; t < size; t++)
        energy += (double)signal[t] * signal[t];
    if (!isnormal(energy))
        return false;
    const double gain = RMS / sqrt(energy / size);
    for (size_t t = 0; t < size; t++)
        signal[t] *= gain;
    return true;
}

TxStatus tx_paper_measure(const float *mono, TxFrames frames, int rate_hz, int threads,
                          TxPaperMeasure *measure, TxError *error)
{
    *measure = (TxPaperMeasure){0};
    if (frames < rate_hz)
        return tx_fail(error, TX_INVALID, "statistics need at least one second of sound");
    const size_t converted = (frames * RATE_HZ + rate_hz - 1) / rate_hz;
    const size_t size = converted - converted % ((size_t)2 * DECIMATION);
    const Converter converter = converter_new(rate_hz, RATE_HZ);
    float *signal = tx_fft_allocate(size, sizeof *signal);
    if (signal && converter.taps)
        convert(&converter, mono, frames, signal, size);

    const TxMeasuring how = {.classes = TX_STAT_ALL, .tapered = true};
    TxStatus status = signal && converter.taps ? TX_OK : tx_no_memory(error);
    if (status == TX_OK && !normalise(signal, size))
        status = tx_fail(error, TX_INVALID, "the sound is silent, or its channels cancel");
    if (status == TX_OK && !(find_envelopes(signal, size, threads, measure) &&
                             tx_measure(&measure->envelopes, how, &measure->statistics)))
        status = tx_no_memory(error);
    free(signal);
    free(converter.taps);
    return status;
}

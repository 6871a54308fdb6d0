#include "engines/statistical/auditory/measure.h"

#include "dsp/fft.h"
#include "engines/statistical/auditory/fast_math.h"

#include <stdlib.h>
#include <string.h>

/* Keeps the statistics of a constant envelope at zero. */
static const double TINY = 1e-30;

enum { FILTERS = TX_MODULATION_BANDS + TX_OCTAVE_BANDS, KEPT_BANDS = TX_C1_NEIGHBOURS + 1 };

/* Three seconds on each side, beyond which the slowest filter has little reach. */
enum { PADDING = 6 * TX_ENVELOPE_RATE_HZ };

typedef struct {
    size_t length;
    size_t size; /* of the transforms */
    size_t bins;
    size_t ends[FILTERS]; /* of the bins that each passes */
    bool tapered;
    TxVectorPath path;
    TxFft *forward;
    TxFft *inverse;
    float *window;
    float *gains;   /* [FILTERS][bins] */
    float *octaves; /* [KEPT_BANDS][TX_OCTAVE_PAIRS][length], standardised */
    float complex *spectrum;
    float complex *filtered;
    float complex *signals[2];
} Meter;

TxEnvelopes tx_envelopes_new(int bands, size_t length)
{
    return (TxEnvelopes){bands, length, length, calloc(bands * length, sizeof(float))};
}

/* A raised cosine of just under a second at each end. */
static void fill_window(float *window, size_t length, bool tapered)
{
    const size_t seconds = (length + TX_ENVELOPE_RATE_HZ / 2) / TX_ENVELOPE_RATE_HZ;
    const size_t ramp = length / (seconds + 1);
    double sum = 0;
    for (size_t t = 0; t < length; t++) {
        const double ramps = (double)(t + 1) / ramp;
        const double inside = tapered ? fmin(ramps, seconds + 1 - ramps) : 1;
        window[t] = inside >= 1 ? 1 : pow(sin(M_PI_2 * fmax(inside, 0)), 2);
        sum += window[t];
    }
    for (size_t t = 0; t < length; t++)
        window[t] /= sum;
}

/* Each gain makes an analytic signal, and undoes the scale of the two transforms. */
static void fill_gains(Meter *meter)
{
    const double step_hz = (double)TX_ENVELOPE_RATE_HZ / meter->size;
    const double norm = tx_modulation_norm(step_hz);
    for (int filter = 0; filter < FILTERS; filter++) {
        const int octave = filter - TX_MODULATION_BANDS;
        const double centre_hz =
            octave < 0 ? tx_modulation_centre_hz(filter) : tx_octave_centre_hz(octave);
        for (size_t bin = 1; bin < meter->bins && bin * step_hz < 2 * centre_hz; bin++) {
            const double gain = octave < 0 ? tx_modulation_gain(filter, bin * step_hz) / norm
                                           : tx_octave_gain(octave, bin * step_hz);
            meter->gains[filter * meter->bins + bin] =
                (2 * bin == meter->size ? gain : 2 * gain) / meter->size;
            meter->ends[filter] = bin + 1;
        }
    }
}

static bool open_meter(Meter *meter, size_t length, TxMeasuring how)
{
    const size_t size =
        how.padded ? tx_fft_good_size(length + (how.tapered ? PADDING : 0)) : length;
    *meter = (Meter){
        .length = length,
        .size = size,
        .bins = size / 2 + 1,
        .tapered = how.tapered,
        .path = tx_vector_path(),
        .forward = tx_fft_new(TX_FFT_FORWARD, size),
        .inverse = tx_fft_new(TX_FFT_INVERSE, size),
        .window = calloc(length, sizeof(float)),
        .gains = calloc(FILTERS * (size / 2 + 1), sizeof(float)),
        .octaves = calloc(length * KEPT_BANDS * TX_OCTAVE_PAIRS, sizeof(float)),
        .spectrum = tx_fft_allocate(size, sizeof(float complex)),
        .filtered = tx_fft_allocate(size, sizeof(float complex)),
        .signals = {tx_fft_allocate(size, sizeof(float complex)),
                    tx_fft_allocate(size, sizeof(float complex))},
    };
    if (!meter->forward || !meter->inverse || !meter->window || !meter->gains || !meter->octaves ||
        !meter->spectrum || !meter->filtered || !meter->signals[0] || !meter->signals[1])
        return false;
    fill_window(meter->window, length, how.tapered);
    if (how.classes >> TX_STAT_MODPOWER)
        fill_gains(meter);
    return true;
}

static void close_meter(Meter *meter)
{
    tx_fft_free(meter->forward);
    tx_fft_free(meter->inverse);
    free(meter->window);
    free(meter->gains);
    free(meter->octaves);
    free(meter->spectrum);
    free(meter->filtered);
    free(meter->signals[0]);
    free(meter->signals[1]);
}

typedef struct {
    double mean;
    double deviation;
} Spread;

static Spread plain_spread(const float *x, size_t length)
{
    double sum = 0;
    double squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (size_t t = 0; t < length; t++) {
        const double centred = (double)x[t] - x[0];
        sum += centred;
        squares += centred * centred;
    }
    const double mean = sum / length;
    return (Spread){x[0] + mean, sqrt(fmax(squares / length - mean * mean, 0)) + TINY};
}

TX_KERNEL(covary,
          (const Meter *meter, const float *a, double a_mean, const float *b, double b_mean,
           double *result),
          (meter, a, a_mean, b, b_mean, result))
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t t = 0; t < meter->length; t++)
        sum += meter->window[t] * (a[t] - a_mean) * (b[t] - b_mean);
    *result = sum;
}

/* Only the product is windowed, as in the authors' toolbox, so the result may pass 1. */
static double correlate(const Meter *meter, const float *a, Spread of_a, const float *b,
                        Spread of_b)
{
    double sum = 0;
    covary[meter->path](meter, a, of_a.mean, b, of_b.mean, &sum);
    return sum / (of_a.deviation * of_b.deviation);
}

double tx_envelope_correlation(const float *a, const float *b, size_t length)
{
    const Spread of_a = plain_spread(a, length);
    const Spread of_b = plain_spread(b, length);
    double sum = 0;
    for (size_t t = 0; t < length; t++)
        sum += (a[t] - of_a.mean) * (b[t] - of_b.mean);
    return sum / (length * of_a.deviation * of_b.deviation);
}

double tx_expanded_power(const float *envelope, size_t length)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t t = 0; t < length; t++) {
        const float x = envelope[t];
        const double cube = x * x * x;
        sum += cube * cube * tx_power_of(x + 1e-20F, 2 / TX_COMPRESSION - 6);
    }
    return sum / length;
}

static void measure_moments(const Meter *meter, const float *envelope, TxBandStatistics *band)
{
    double total = 0;
    double mean = 0;
#pragma omp simd reduction(+ : total, mean)
    for (size_t t = 0; t < meter->length; t++) {
        total += meter->window[t];
        mean += (double)meter->window[t] * envelope[t];
    }
    mean /= total;
    double second = 0;
    double third = 0;
    double fourth = 0;
#pragma omp simd reduction(+ : second, third, fourth)
    for (size_t t = 0; t < meter->length; t++) {
        const double x = envelope[t] - mean;
        const double weighted = meter->window[t] * x * x;
        second += weighted;
        third += weighted * x;
        fourth += weighted * x * x;
    }
    const double deviation = sqrt(second) + TINY;
    band->mean = mean;
    band->variance = sqrt(second) / (mean + TINY);
    band->skew = third / pow(deviation, 3);
    band->kurtosis = fourth / pow(deviation, 4);
}

static void transform(Meter *meter, const float *envelope, const TxBandStatistics *band)
{
    const float scale = 1 / (band->variance * band->mean + 1e-12F);
    for (size_t t = 0; t < meter->length; t++)
        meter->signals[0][t] = (envelope[t] - band->mean) * scale;
    /* Each half of the padding goes on round the circle, as the paper's filters do. */
    for (size_t i = 0; meter->length + 2 * i < meter->size; i++) {
        meter->signals[0][meter->length + i] = meter->signals[0][i % meter->length];
        meter->signals[0][meter->size - 1 - i] =
            meter->signals[0][meter->length - 1 - i % meter->length];
    }
    tx_fft_run(meter->forward, meter->signals[0], meter->spectrum);
}

static const float complex *filter_into(Meter *meter, int filter, float complex *signal)
{
    const float *gains = meter->gains + filter * meter->bins;
    tx_complex_scale(meter->path, meter->filtered, meter->spectrum, gains, meter->bins);
    tx_fft_run(meter->inverse, meter->filtered, signal);
    return signal;
}

/* Of a signal's real parts, or one float further on, of its imaginary ones. */
static double part_power(const Meter *meter, const float *parts)
{
    double power = 0;
#pragma omp simd reduction(+ : power)
    for (size_t t = 0; t < meter->length; t++)
        power += meter->window[t] * parts[2 * t] * parts[2 * t];
    return power;
}

/* Where all samples count alike, the power is the spectrum's. */
static double spectral_power(const Meter *meter, int filter)
{
    const float *gains = meter->gains + filter * meter->bins;
    const double sum =
        tx_complex_scaled_dot(meter->path, meter->spectrum, meter->spectrum, gains, meter->bins);
    const size_t last = meter->bins - 1;
    const double nyquist =
        2 * last == meter->size ? tx_squared(gains[last] * meter->spectrum[last]) : 0;
    return (sum + nyquist) / 2;
}

/* Two filters share a transform, as its real and imaginary parts. */
static void measure_two_powers(Meter *meter, int filter, float powers[2])
{
    const float *first = meter->gains + filter * meter->bins;
    const float *second = first + meter->bins;
    float complex *both = memset(meter->signals[1], 0, meter->size * sizeof *both);
    for (size_t bin = 1; bin < meter->ends[filter + 1]; bin++) {
        const float complex a = 0.5F * first[bin] * meter->spectrum[bin];
        const float complex b = 0.5F * second[bin] * meter->spectrum[bin];
        both[bin] += a + CMPLXF(-cimagf(b), crealf(b));
        both[meter->size - bin] += conjf(a) + CMPLXF(cimagf(b), crealf(b));
    }
    tx_fft_run(meter->inverse, both, meter->signals[0]);
    for (int part = 0; part < 2; part++)
        powers[part] = part_power(meter, (const float *)meter->signals[0] + part);
}

static void measure_modpower(Meter *meter, float *modpower)
{
    for (int i = 0; !meter->tapered && i < TX_MODULATION_BANDS; i++)
        modpower[i] = spectral_power(meter, i);
    for (int i = 0; meter->tapered && i < TX_MODULATION_BANDS; i += 2)
        measure_two_powers(meter, i, modpower + i);
}

/* C2: the slow band's phase is doubled, and set against the fast band's. */
static void couple(const Meter *meter, const float complex *slow, const float complex *fast,
                   float c2[2])
{
    const float *a = (const float *)slow;
    const float *b = (const float *)fast;
    double power = 0;
    double real = 0;
    double imaginary = 0;
#pragma omp simd reduction(+ : power, real, imaginary)
    for (size_t t = 0; t < meter->length; t++) {
        const float across = a[2 * t] * a[2 * t];
        const float up = a[2 * t + 1] * a[2 * t + 1];
        const float doubled = (across - up) / sqrtf(across + up + (float)TINY);
        power += meter->window[t] * doubled * doubled;
        real += meter->window[t] * doubled * b[2 * t];
        imaginary += meter->window[t] * doubled * b[2 * t + 1];
    }
    const double scale = sqrt(power * part_power(meter, b)) + TINY;
    c2[0] = real / scale;
    c2[1] = imaginary / scale;
}

static float *kept_octave(const Meter *meter, int band, int pair)
{
    return meter->octaves + (band % KEPT_BANDS * TX_OCTAVE_PAIRS + pair) * meter->length;
}

/* C2 of this band, and C1 of the two below with it. */
static void measure_octaves(Meter *meter, int band, TxStatistics *statistics)
{
    const float complex *slow = filter_into(meter, TX_MODULATION_BANDS, meter->signals[1]);
    for (int pair = 0; pair < TX_OCTAVE_PAIRS; pair++) {
        const float complex *fast =
            filter_into(meter, TX_MODULATION_BANDS + pair + 1, meter->signals[pair % 2]);
        couple(meter, slow, fast, statistics->band[band].c2[pair]);
        slow = fast;

        float *kept = kept_octave(meter, band, pair);
        for (size_t t = 0; t < meter->length; t++)
            kept[t] = crealf(fast[t]);
        const Spread spread = plain_spread(kept, meter->length);
        for (size_t t = 0; t < meter->length; t++)
            kept[t] = (kept[t] - spread.mean) * (1 / spread.deviation);
        const Spread standard = {0, 1};
        for (int i = 0; i < TX_C1_NEIGHBOURS && i < band; i++)
            statistics->band[band - 1 - i].c1[i][pair] =
                correlate(meter, kept_octave(meter, band - 1 - i, pair), standard, kept, standard);
    }
}

static void measure_band(Meter *meter, const float *envelope, unsigned classes, int band,
                         TxStatistics *statistics)
{
    TxBandStatistics *result = &statistics->band[band];
    const float power = result->power;
    memset(result, 0, sizeof *result);
    result->power = power;
    measure_moments(meter, envelope, result);
    if (classes >> TX_STAT_MODPOWER)
        transform(meter, envelope, result);
    if (tx_stat_in(classes, TX_STAT_MODPOWER))
        measure_modpower(meter, result->modpower);
    if (tx_stat_in(classes, TX_STAT_C1) || tx_stat_in(classes, TX_STAT_C2))
        measure_octaves(meter, band, statistics);
}

bool tx_measure(const TxEnvelopes *envelopes, TxMeasuring how, TxStatistics *statistics)
{
    Meter meter;
    const bool opened = open_meter(&meter, envelopes->length, how);
    Spread spreads[TX_MAX_BANDS];
    statistics->bands = envelopes->bands;
    for (int band = 0; opened && band < envelopes->bands; band++) {
        const float *envelope = tx_envelope(envelopes, band);
        measure_band(&meter, envelope, how.classes, band, statistics);
        spreads[band] = plain_spread(envelope, meter.length);
        for (int i = 0; tx_stat_in(how.classes, TX_STAT_C) && i < TX_C_NEIGHBOURS; i++) {
            const int lower = band - tx_neighbour_distances[i];
            if (lower >= 0)
                statistics->band[lower].c[i] = correlate(&meter, tx_envelope(envelopes, lower),
                                                         spreads[lower], envelope, spreads[band]);
        }
    }
    close_meter(&meter);
    return opened;
}

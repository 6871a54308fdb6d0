/* The spectral features follow Peeters (2004). They are taken from the mean of the channels'
 * power spectra: a mix to mono would lose whatever is in anti-phase, and comb-filter the rest. */
#include "analysis/feature_extractor.h"

#include "analysis/pitch.h"
#include "base/common.h"
#include "dsp/fft.h"
#include "dsp/vector.h"

#include <stdlib.h>
#include <string.h>

/* Ultrasound is left out, so that a sound measures the same at every rate from 44.1 kHz up. */
static const double HIGHEST_HZ = 20000.0;
static const float SILENT_POWER = 1e-12f;
/* Lower bands hold so few bins that the mean of their level in dB reads low. */
enum { FIRST_SLOPE_BAND = 2 };

struct TxFeatureExtractor {
    TxVectorPath path;
    int rate_hz;
    int frames;
    int fft_size;
    int bins;
    TxFft *fft;
    TxPitchFinder *pitch;
    TxCepstrum cepstrum;
    float *window;    /* sums to 1 */
    float *pair;      /* two windowed channels, as the real and imaginary parts */
    float *spectrum;  /* complex */
    float *squares;   /* of its magnitudes */
    float *power;     /* sums to the mean square */
    float *a_weights; /* the A-weighting of each bin */
    float *share;     /* of each bin that goes to the band above it; the rest goes to that below */
    float power_scale;
    int band_starts[TX_BAND_COUNT + 1]; /* the first bin at or above each band's centre */
    float slope_weights[TX_BAND_COUNT];
    float slope_of_white;
    bool has_previous;
    float previous_bands[TX_BAND_COUNT];
};

/* What the samples of one channel say before they are transformed. */
typedef struct {
    float mean;
    float mean_square;
    float crossings;
} Waveform;

typedef struct {
    float power;
    float heard_power;
    float magnitude;
    float first_moment; /* of the magnitudes, in bins */
    float second_moment;
} Moments;

static double bin_hz(const TxFeatureExtractor *extractor)
{
    return (double)extractor->rate_hz / extractor->fft_size;
}

/* IEC 61672-1, as a ratio of powers. */
static double a_weighting(double hz)
{
    const double square = hz * hz;
    const double gain = 1.2589 * 12194 * 12194 * square * square /
                        ((square + 20.6 * 20.6) * (square + 12194.0 * 12194) *
                         sqrt((square + 107.7 * 107.7) * (square + 737.9 * 737.9)));
    return gain * gain;
}

static void make_window(TxFeatureExtractor *extractor)
{
    double squares = 0;
    for (int i = 0; i < extractor->frames; i++) {
        const double weight =
            (1 - cos(2 * M_PI * (i + 0.5) / extractor->frames)) / extractor->frames;
        extractor->window[i] = (float)weight;
        squares += weight * weight;
    }
    extractor->power_scale = (float)(1 / (squares * extractor->fft_size));
}

/* The bands are triangles that add up to 1, the outer two reaching to the ends of the spectrum. */
static void make_bands(TxFeatureExtractor *extractor, double widths[TX_BAND_COUNT + 1])
{
    for (int bin = 0; bin < extractor->bins; bin++) {
        const double place = TX_CLAMP(tx_band_at(bin * bin_hz(extractor)), 0, TX_BAND_COUNT - 1);
        const int below = (int)place;
        extractor->a_weights[bin] = (float)a_weighting(bin * bin_hz(extractor));
        extractor->share[bin] = (float)(place - below);
        widths[below] += 1 - extractor->share[bin];
        widths[below + 1] += extractor->share[bin];
        for (int band = below + 1; band <= TX_BAND_COUNT; band++)
            extractor->band_starts[band] = bin + 1;
    }
}

/* The slope is a least-squares line through the bands' power densities, and so a weighted sum. */
static void make_slope(TxFeatureExtractor *extractor, const double widths[TX_BAND_COUNT])
{
    int end = FIRST_SLOPE_BAND + 2;
    while (end < TX_BAND_COUNT && tx_band_hz(end + 1) < extractor->rate_hz / 2.0)
        end++;
    double middle = 0;
    double variation = 0;
    for (int band = FIRST_SLOPE_BAND; band < end; band++)
        middle += log2(tx_band_hz(band)) / (end - FIRST_SLOPE_BAND);
    for (int band = FIRST_SLOPE_BAND; band < end; band++)
        variation += pow(log2(tx_band_hz(band)) - middle, 2);
    for (int band = FIRST_SLOPE_BAND; band < end; band++) {
        extractor->slope_weights[band] = (float)((log2(tx_band_hz(band)) - middle) / variation);
        extractor->slope_of_white +=
            extractor->slope_weights[band] * (float)tx_power_to_db(widths[band]);
    }
}

/* A tenth more than the frame keeps the autocorrelation from wrapping round where it matters.
 * FFTW is quickest at 4, 5 or 6 times a power of two. */
static int fft_size_for(int frames)
{
    for (int unit = 2;; unit *= 2)
        for (int factor = 4; factor <= 6; factor++)
            if (factor * unit >= frames + frames / 10)
                return factor * unit;
}

TxFeatureExtractor *tx_feature_extractor_new(int rate_hz)
{
    TxFeatureExtractor *extractor = calloc(1, sizeof *extractor);
    if (!extractor)
        return NULL;
    extractor->path = tx_vector_path();
    extractor->rate_hz = rate_hz;
    extractor->frames = (int)tx_frames(TX_FRAME_SECONDS, rate_hz);
    extractor->fft_size = fft_size_for(extractor->frames);
    extractor->bins = TX_MIN(extractor->fft_size / 2, (int)(HIGHEST_HZ / bin_hz(extractor)) + 1);
    const size_t size = (size_t)extractor->fft_size;
    extractor->fft = tx_fft_new(TX_FFT_FORWARD, size);
    extractor->pitch = tx_pitch_finder_new(extractor->frames, extractor->fft_size);
    extractor->window = tx_fft_allocate(size, sizeof(float));
    extractor->pair = tx_fft_allocate(size, 2 * sizeof(float));
    extractor->spectrum = tx_fft_allocate(size, 2 * sizeof(float));
    extractor->squares = tx_fft_allocate(size, sizeof(float));
    extractor->power = tx_fft_allocate(size, sizeof(float));
    extractor->a_weights = tx_fft_allocate(size, sizeof(float));
    extractor->share = tx_fft_allocate(size, sizeof(float));
    if (!extractor->fft || !extractor->pitch || !extractor->window || !extractor->pair ||
        !extractor->spectrum || !extractor->squares || !extractor->power || !extractor->a_weights ||
        !extractor->share) {
        tx_feature_extractor_free(extractor);
        return NULL;
    }
    double widths[TX_BAND_COUNT + 1] = {0};
    make_window(extractor);
    make_bands(extractor, widths);
    make_slope(extractor, widths);
    tx_cepstrum_init(&extractor->cepstrum);
    return extractor;
}

void tx_feature_extractor_free(TxFeatureExtractor *extractor)
{
    if (!extractor)
        return;
    tx_fft_free(extractor->fft);
    tx_pitch_finder_free(extractor->pitch);
    free(extractor->window);
    free(extractor->pair);
    free(extractor->spectrum);
    free(extractor->squares);
    free(extractor->power);
    free(extractor->a_weights);
    free(extractor->share);
    free(extractor);
}

int tx_feature_extractor_frames(const TxFeatureExtractor *extractor)
{
    return extractor->frames;
}

TX_KERNEL(survey, (const float *samples, const float *window, int count, Waveform *waveform),
          (samples, window, count, waveform))
{
    float mean = 0;
    float mean_square = 0;
    int crossings = 0;
#pragma omp simd reduction(+ : mean, mean_square) simdlen(16)
    for (int i = 0; i < count; i++) {
        mean += window[i] * samples[i];
        mean_square += window[i] * samples[i] * samples[i];
    }
#pragma omp simd reduction(+ : crossings)
    for (int i = 1; i < count; i++)
        crossings += (samples[i - 1] > mean) != (samples[i] > mean);
    *waveform = (Waveform){mean, mean_square, (float)crossings};
}

TX_KERNEL(window_pair,
          (const float *left, const float *right, const Waveform *waveforms, const float *window,
           int count, float *pair),
          (left, right, waveforms, window, count, pair))
{
    const float left_mean = waveforms[0].mean;
    const float right_mean = waveforms[1].mean;
#pragma omp simd
    for (ptrdiff_t i = 0; i < count; i++) {
        pair[2 * i] = window[i] * (left[i] - left_mean);
        pair[2 * i + 1] = window[i] * (right[i] - right_mean);
    }
}

/* The two real signals in a complex one have, at a frequency, the power that it has there and at
 * the negative frequency. */
TX_KERNEL(add_power,
          (const float *spectrum, int size, int bins, float scale, float *squares, float *power),
          (spectrum, size, bins, scale, squares, power))
{
#pragma omp simd
    for (ptrdiff_t i = 0; i < size; i++)
        squares[i] = spectrum[2 * i] * spectrum[2 * i] + spectrum[2 * i + 1] * spectrum[2 * i + 1];
    power[0] += scale * squares[0];
#pragma omp simd
    for (ptrdiff_t bin = 1; bin < bins; bin++)
        power[bin] += scale * (squares[bin] + squares[size - bin]);
}

TX_KERNEL(take_moments, (const float *power, const float *a_weights, int bins, Moments *moments),
          (power, a_weights, bins, moments))
{
    float total = 0;
    float heard = 0;
    float sum = 0;
    float first = 0;
    float second = 0;
#pragma omp simd reduction(+ : total, heard, sum, first, second)
    for (int bin = 0; bin < bins; bin++) {
        const float magnitude = sqrtf(power[bin]);
        total += power[bin];
        heard += power[bin] * a_weights[bin];
        sum += magnitude;
        first += magnitude * (float)bin;
        second += magnitude * (float)bin * (float)bin;
    }
    *moments = (Moments){total, heard, sum, first, second};
}

static float to_db(float power)
{
    return tx_power_to_level(TX_MAX(power, SILENT_POWER));
}

/* Fills `power`, the energy, and the crossings, in which a louder channel counts more. */
static void transform(TxFeatureExtractor *extractor, const float *const *channels, int count,
                      float *scalars)
{
    float energy = 0;
    float swing = 0;
    float crossings = 0;
    memset(extractor->power, 0, (size_t)extractor->bins * sizeof(float));
    for (int first = 0; first < count; first += 2) {
        /* A channel without a partner is paired with itself, at half the weight. */
        const int in_pair = TX_MIN(2, count - first);
        Waveform waveforms[2];
        for (int i = 0; i < in_pair; i++) {
            Waveform *waveform = &waveforms[i];
            survey[extractor->path](channels[first + i], extractor->window, extractor->frames,
                                    waveform);
            const float variance = fmaxf(0, waveform->mean_square - powf(waveform->mean, 2));
            energy += waveform->mean_square;
            swing += variance;
            crossings += variance * waveform->crossings;
        }
        waveforms[1] = waveforms[in_pair - 1];
        window_pair[extractor->path](channels[first], channels[first + in_pair - 1], waveforms,
                                     extractor->window, extractor->frames, extractor->pair);
        tx_fft_run(extractor->fft, extractor->pair, extractor->spectrum);
        add_power[extractor->path](extractor->spectrum, extractor->fft_size, extractor->bins,
                                   extractor->power_scale * (float)in_pair / (float)(2 * count),
                                   extractor->squares, extractor->power);
    }
    scalars[TX_ENERGY] = to_db(energy / (float)count);
    if (swing > SILENT_POWER)
        scalars[TX_ZCR] =
            crossings / swing * (float)extractor->rate_hz / (float)(extractor->frames - 1);
}

static void measure_bands(TxFeatureExtractor *extractor, TxFeatures *features)
{
    float from_below = 0;
    float rise = 0;
    for (int band = 0; band < TX_BAND_COUNT; band++) {
        float whole = 0;
        float upper = 0;
        for (int bin = extractor->band_starts[band]; bin < extractor->band_starts[band + 1];
             bin++) {
            whole += extractor->power[bin];
            upper += extractor->power[bin] * extractor->share[bin];
        }
        const float level = to_db(from_below + (whole - upper));
        from_below = upper;
        rise += TX_MAX(0, level - extractor->previous_bands[band]);
        features->bands[band] = extractor->previous_bands[band] = level;
    }
    features->scalars[TX_FLUX] = extractor->has_previous ? rise / TX_BAND_COUNT : 0;
    extractor->has_previous = true;
}

void tx_feature_extractor_measure(TxFeatureExtractor *extractor, const float *const *channels,
                                  int channel_count, TxFeatures *features)
{
    float *scalars = memset(features->scalars, 0, sizeof features->scalars);
    transform(extractor, channels, channel_count, scalars);
    measure_bands(extractor, features);
    tx_cepstrum_apply(&extractor->cepstrum, features);

    Moments moments;
    take_moments[extractor->path](extractor->power, extractor->a_weights, extractor->bins,
                                  &moments);
    scalars[TX_LOUDNESS] = to_db(moments.heard_power);
    if (moments.power <= SILENT_POWER)
        return;
    const float centre = moments.first_moment / moments.magnitude;
    const float variance = moments.second_moment / moments.magnitude - centre * centre;
    scalars[TX_CENTROID] = centre * (float)bin_hz(extractor);
    scalars[TX_SPREAD] = sqrtf(TX_MAX(variance, 0)) * (float)bin_hz(extractor);
    scalars[TX_SLOPE] = -extractor->slope_of_white;
    for (int band = 0; band < TX_BAND_COUNT; band++)
        scalars[TX_SLOPE] += extractor->slope_weights[band] * features->bands[band];
    const TxPitch pitch = tx_pitch_find(extractor->pitch, extractor->power, extractor->bins);
    scalars[TX_PITCH] = (float)extractor->rate_hz / pitch.cycle_frames;
    scalars[TX_NOISINESS] = 1 - pitch.clarity;
}

/* The autocorrelation, divided by the window's own (Boersma 1993), with the peak chosen as by
 * McLeod and Wyvill (2005). */
#include "analysis/pitch.h"

#include "base/common.h"
#include "dsp/fft.h"
#include "dsp/peak.h"
#include "dsp/vector.h"

#include <stdlib.h>
#include <string.h>

/* The first peak this near the highest is one cycle, and later ones are its multiples. */
static const float NEARLY_HIGHEST = 0.9f;

struct TxPitchFinder {
    TxVectorPath path;
    int fft_size;
    int lags;
    TxFft *inverse;
    float *spectrum; /* complex */
    float *correlation;
    float *correction;
};

/* Boersma's equation 8; `lag` is a share of the window. */
static double hann_correlation(double lag)
{
    return (1 - lag) * (2 + cos(2 * M_PI * lag)) / 3 + sin(2 * M_PI * lag) / (2 * M_PI);
}

TxPitchFinder *tx_pitch_finder_new(int window_frames, int fft_size)
{
    TxPitchFinder *finder = malloc(sizeof *finder);
    if (!finder)
        return NULL;
    *finder = (TxPitchFinder){
        .path = tx_vector_path(),
        .fft_size = fft_size,
        .lags = window_frames / 2,
        .inverse = tx_fft_new(TX_FFT_REAL_INVERSE, (size_t)fft_size),
        .spectrum = tx_fft_allocate((size_t)fft_size + 2, sizeof(float)),
        .correlation = tx_fft_allocate((size_t)fft_size, sizeof(float)),
        .correction = tx_fft_allocate((size_t)window_frames, sizeof(float)),
    };
    if (!finder->inverse || !finder->spectrum || !finder->correlation || !finder->correction) {
        tx_pitch_finder_free(finder);
        return NULL;
    }
    for (int lag = 0; lag < finder->lags; lag++)
        finder->correction[lag] = (float)(1 / hann_correlation((double)lag / window_frames));
    return finder;
}

void tx_pitch_finder_free(TxPitchFinder *finder)
{
    if (!finder)
        return;
    tx_fft_free(finder->inverse);
    free(finder->spectrum);
    free(finder->correlation);
    free(finder->correction);
    free(finder);
}

TX_KERNEL(normalise, (float *values, const float *correction, float scale, int count, float *top),
          (values, correction, scale, count, top))
{
    float highest = 0;
#pragma omp simd reduction(max : highest)
    for (int i = 0; i < count; i++) {
        values[i] *= correction[i] * scale;
        highest = TX_MAX(highest, values[i]);
    }
    *top = highest;
}

static void correlate(TxPitchFinder *finder, const float *power, int bins)
{
    float *spectrum = finder->spectrum;
    memset(spectrum, 0, ((size_t)finder->fft_size + 2) * sizeof(float));
    for (int bin = 0; bin < bins; bin++)
        spectrum[2 * bin] = power[bin];
    tx_fft_run(finder->inverse, spectrum, finder->correlation);
}

TxPitch tx_pitch_find(TxPitchFinder *finder, const float *power, int bins)
{
    correlate(finder, power, bins);
    float *values = finder->correlation;
    const int last = finder->lags - 1;
    int first = 1;
    while (first < last && values[first] > 0)
        first++;
    float highest = 0;
    normalise[finder->path](values + first, finder->correction + first, 1 / values[0],
                            finder->lags - first, &highest);
    highest = TX_MIN(highest, 1);

    for (int lag = first + 1; lag < last; lag++) {
        if (values[lag] < highest / 2 || !tx_is_peak(values + lag))
            continue;
        const TxPeak peak = tx_peak_between(values + lag);
        if (peak.height >= NEARLY_HIGHEST * highest)
            return (TxPitch){(float)lag + peak.offset, TX_CLAMP(peak.height, 0, 1)};
    }
    return (TxPitch){(float)finder->lags, first < last ? highest : 0};
}

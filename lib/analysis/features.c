#include "analysis/features.h"

#include "dsp/dct.h"

const char *const tx_feature_names[TX_FEATURE_COUNT + 1] = {
    "loudness", "pitch", "noisiness", "centroid", "spread", "slope",
    "energy",   "flux",  "zcr",       "bands",    "mfcc",   NULL,
};

const char *const tx_feature_units[TX_FEATURE_COUNT] = {
    "dB", "Hz", "", "Hz", "Hz", "dB/octave", "dBFS", "dB", "1/s", "dB", "dB",
};

static const double LOWEST_BAND_HZ = 50.0;
static const double HIGHEST_BAND_HZ = 16000.0;
/* The ERB scale is log(1 + f / 228.8) (Glasberg and Moore 1990). */
static const double ERB_KNEE_HZ = 228.8;

static double band_spacing(void)
{
    return log((ERB_KNEE_HZ + HIGHEST_BAND_HZ) / (ERB_KNEE_HZ + LOWEST_BAND_HZ)) /
           (TX_BAND_COUNT - 1);
}

double tx_band_hz(double band)
{
    return (ERB_KNEE_HZ + LOWEST_BAND_HZ) * exp(band * band_spacing()) - ERB_KNEE_HZ;
}

double tx_band_at(double hz)
{
    return log((ERB_KNEE_HZ + hz) / (ERB_KNEE_HZ + LOWEST_BAND_HZ)) / band_spacing();
}

/* Davis and Mermelstein (1980) space their bands in mels. Ours are spaced in ERB, which gives
 * rumble and hum more of them, and lets one set of bands serve for both features. */
void tx_cepstrum_init(TxCepstrum *cepstrum)
{
    for (int order = 0; order < TX_MFCC_COUNT; order++)
        for (int band = 0; band < TX_BAND_COUNT; band++)
            cepstrum->weights[order][band] = (float)tx_dct_weight(order, band, TX_BAND_COUNT);
}

void tx_cepstrum_apply(const TxCepstrum *cepstrum, TxFeatures *features)
{
    for (int order = 0; order < TX_MFCC_COUNT; order++) {
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int band = 0; band < TX_BAND_COUNT; band++)
            sum += cepstrum->weights[order][band] * features->bands[band];
        features->mfcc[order] = sum;
    }
}

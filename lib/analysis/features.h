/* What is measured of each moment of a sound. The names are the same everywhere. */
#ifndef TX_ANALYSIS_FEATURES_H
#define TX_ANALYSIS_FEATURES_H

#include "base/error.h"

#include <math.h>

typedef enum {
    /* The six descriptors of Schwarz and O'Leary (2015) come first. */
    TX_LOUDNESS,  /* dB, A-weighted */
    TX_PITCH,     /* Hz */
    TX_NOISINESS, /* 0 to 1 */
    TX_CENTROID,  /* Hz */
    TX_SPREAD,    /* Hz */
    TX_SLOPE,     /* dB per octave */
    TX_ENERGY,    /* plain RMS, dBFS */
    TX_FLUX,      /* dB: how far the bands rose since the hop before, on average */
    TX_ZCR,       /* zero crossings a second */
    TX_BANDS,
    TX_MFCC,
    TX_FEATURE_COUNT,
    TX_DESCRIPTOR_COUNT = TX_ENERGY,
    TX_SCALAR_COUNT = TX_BANDS,
} TxFeature;

enum {
    TX_BAND_COUNT = 24, /* evenly spaced in ERB, at the same frequencies for every sample rate */
    TX_MFCC_COUNT = 13,
    TX_HOPS_PER_SECOND = 100, /* a 23 ms frame is centred on each hop */
};

#define TX_SILENCE_DB (-120.0f)
#define TX_FRAME_SECONDS 0.023

/* Every number is finite. Channels add as powers, so their phases do not matter. */
typedef struct {
    float scalars[TX_SCALAR_COUNT];
    float bands[TX_BAND_COUNT]; /* dB */
    float mfcc[TX_MFCC_COUNT];  /* dB; the first is the level, and the rest are blind to it */
} TxFeatures;

/* "loudness", "pitch" and so on, in the order of TxFeature, and then NULL. */
extern const char *const tx_feature_names[TX_FEATURE_COUNT + 1];
/* "dB", "Hz" and so on, or "". */
extern const char *const tx_feature_units[TX_FEATURE_COUNT];

static inline float tx_level_to_power(float db)
{
    return expf(db * (float)(M_LN10 / 10));
}

/* The inverse, with no floor. */
static inline float tx_power_to_level(float power)
{
    return (float)(10 / M_LN10) * logf(power);
}

/* The centre of a band. A fraction lies between two. */
double tx_band_hz(double band);
/* The inverse of tx_band_hz(). */
double tx_band_at(double hz);

/* The orthonormal cosine transform from bands to MFCCs, so that distances stay in dB. */
typedef struct {
    float weights[TX_MFCC_COUNT][TX_BAND_COUNT];
} TxCepstrum;

void tx_cepstrum_init(TxCepstrum *cepstrum);
/* Fills in the MFCCs from the bands. */
void tx_cepstrum_apply(const TxCepstrum *cepstrum, TxFeatures *features);

#endif

/* What is measured of each moment of a sound. The names are the same everywhere. */
#ifndef TX_ANALYSIS_FEATURES_H
#define TX_ANALYSIS_FEATURES_H

#include "base/error.h"

typedef enum {
    /* The six descriptors of Schwarz and O'Leary (2015) come first. */
    TX_LOUDNESS,  /* dB, perceptually weighted */
    TX_PITCH,     /* Hz */
    TX_NOISINESS, /* 0 to 1 */
    TX_CENTROID,  /* Hz */
    TX_SPREAD,    /* Hz */
    TX_SLOPE,     /* dB per octave */
    TX_ENERGY,    /* plain RMS, dBFS */
    TX_FLUX,
    TX_ZCR, /* zero crossings a second */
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

/* Every number is finite. */
typedef struct {
    float scalars[TX_SCALAR_COUNT];
    float bands[TX_BAND_COUNT]; /* dB */
    float mfcc[TX_MFCC_COUNT];
} TxFeatures;

/* "loudness", "pitch" and so on, in the order of TxFeature, and then NULL. */
extern const char *const tx_feature_names[TX_FEATURE_COUNT + 1];

#endif

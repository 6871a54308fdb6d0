/* Measures the features of one 23 ms frame after another. Only `new` allocates. */
#ifndef TX_ANALYSIS_FEATURE_EXTRACTOR_H
#define TX_ANALYSIS_FEATURE_EXTRACTOR_H

#include "analysis/features.h"

typedef struct TxFeatureExtractor TxFeatureExtractor;

/* Returns NULL when out of memory. */
TxFeatureExtractor *tx_feature_extractor_new(int rate_hz);
void tx_feature_extractor_free(TxFeatureExtractor *extractor);

/* How many samples of each channel make a frame. */
int tx_feature_extractor_frames(const TxFeatureExtractor *extractor);

/* The samples are finite. Flux is measured against the frame of the call before. */
void tx_feature_extractor_measure(TxFeatureExtractor *extractor, const float *const *channels,
                                  int channel_count, TxFeatures *features);

#endif

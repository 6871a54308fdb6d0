/* Measures the features of one 23 ms frame after another. Only `new` allocates. */
#ifndef TX_ANALYSIS_METER_H
#define TX_ANALYSIS_METER_H

#include "analysis/features.h"

enum { TX_MIN_SOUND_RATE_HZ = 1000, TX_MAX_SOUND_RATE_HZ = 768000 };

typedef struct TxMeter TxMeter;

/* Returns NULL when out of memory. */
TxMeter *tx_meter_new(int rate_hz);
void tx_meter_free(TxMeter *meter);

/* How many samples of each channel make a frame. */
int tx_meter_frames(const TxMeter *meter);

/* The samples are finite. Flux is measured against the frame of the call before. */
void tx_meter_measure(TxMeter *meter, const float *const *channels, int channel_count,
                      TxFeatures *features);

#endif

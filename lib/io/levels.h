/* The levels of a whole sound, what is amiss with them, and how to put that right. */
#ifndef TX_IO_LEVELS_H
#define TX_IO_LEVELS_H

#include "base/buffer.h"

enum { TX_LEVEL_SEGMENTS = 8 };

/* Levels are of the sound without its offsets. A plain value, which the cache keeps as it is. */
typedef struct {
    float offsets[TX_MAX_CHANNELS]; /* the steady DC that is worth taking out; mostly 0 */
    float peak;
    float rms;              /* of the loudest channel; 0 if nothing ever changes */
    uint64_t dead_channels; /* a bit for each that is silent while another sounds */
    int64_t clips;          /* runs of samples that are flat at full scale */
} TxLevels;

typedef struct {
    double sums[TX_LEVEL_SEGMENTS];
    double squares;
    float lowest;
    float highest;
    int flat; /* samples at full scale in a row */
} TxChannelMeter;

/* Starts zeroed, but for the first two. */
typedef struct {
    int channels;
    TxFrames most_frames;
    TxFrames frames[TX_LEVEL_SEGMENTS];
    int64_t clips;
    TxChannelMeter meters[TX_MAX_CHANNELS];
} TxLevelMeter;

/* A TxSoundSink. */
bool tx_level_meter_feed(void *meter, const float *const *channels, size_t frames);
TxLevels tx_level_meter_read(const TxLevelMeter *meter);

/* Each sample loses its channel's offset, and is then multiplied by the gain. */
typedef struct {
    float offsets[TX_MAX_CHANNELS];
    float gain;
} TxCorrection;

/* Integrated loudness, as ITU-R BS.1770 defines it. */
typedef struct TxLoudnessMeter TxLoudnessMeter;

/* Returns NULL when out of memory. */
TxLoudnessMeter *tx_loudness_meter_new(int channels, int rate_hz, TxLayout layout);
/* A TxSoundSink. */
bool tx_loudness_meter_feed(void *meter, const float *const *channels, size_t frames);
/* Frees the meter. Gives LUFS, which is not finite if the sound was too quiet to tell. */
double tx_loudness_meter_finish(TxLoudnessMeter *meter);

#endif

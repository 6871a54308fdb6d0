/* All that is known about one sound file, hop by hop. It does not depend on the server's rate. */
#ifndef TX_ANALYSIS_ANALYSIS_H
#define TX_ANALYSIS_ANALYSIS_H

#include "analysis/features.h"

#include <stdatomic.h>

/* The five classes of Parkkola et al. (2021). */
typedef enum {
    TX_STATIC,
    TX_REPETITIVE_IMPULSIVE,
    TX_REPETITIVE_SMOOTH,
    TX_VARYING_IMPULSIVE,
    TX_VARYING_SMOOTH,
    TX_CLASS_COUNT,
} TxClass;

extern const char *const tx_class_names[TX_CLASS_COUNT + 1];

typedef struct {
    double time_s;     /* of a sharp attack, to a quarter of a millisecond and never late */
    float strength_db; /* the RMS rise over the bands: 4 is barely an event, 10 a plain one */
} TxOnset;

typedef struct TxHops TxHops;

typedef struct {
    size_t hop_count; /* at least 1 */
    TxHops *hops;     /* read through the functions below */
    TxOnset *onsets;  /* in order of time */
    size_t onset_count;
    TxClass texture_class;
    double beat_s;       /* of the beat, or 0 */
    double body_start_s; /* the sound without the fades and silence at its ends */
    double body_end_s;
    TxFrames frames; /* of the sound that was analysed, at its own rate */
    int rate_hz;
    atomic_int references;
} TxAnalysis;

/* A hop beyond the end reads as the last one. Any thread may call these. */
void tx_analysis_at(const TxAnalysis *analysis, size_t hop, TxFeatures *features);
float tx_analysis_scalar(const TxAnalysis *analysis, size_t hop, TxFeature feature);
void tx_analysis_bands(const TxAnalysis *analysis, size_t hop, float bands[TX_BAND_COUNT]);
/* The mean of each feature over `count` hops, at least one. Energy is averaged as power, so that
 * it is the RMS level of the whole stretch. Silent hops have no pitch, noisiness, centroid,
 * spread, slope or zcr, and are left out of those means. */
void tx_analysis_mean(const TxAnalysis *analysis, size_t first, size_t count, TxFeatures *mean);

/* Both accept NULL. */
TxAnalysis *tx_analysis_ref(TxAnalysis *analysis);
void tx_analysis_unref(TxAnalysis *analysis);

/* The memory that the analysis of so long a sound holds, apart from its onsets. */
size_t tx_analysis_bytes(double seconds);

/* An analysis is kept as one block of bytes, the same in memory and in the cache:
 * a TxAnalysisHeader, the hops, padding to a multiple of 8 bytes, and the onsets. */

/* Raise this with any change to what is measured or to how it is kept. */
enum { TX_ANALYSIS_VERSION = 6 };

typedef struct {
    int64_t frames;
    int32_t rate_hz;
    int32_t texture_class;
    uint64_t hop_count;
    uint64_t onset_count;
    double beat_s;
    double body_start_s;
    double body_end_s;
} TxAnalysisHeader;

/* 42 bytes, or 15 MB an hour. The MFCCs follow from the bands. */
typedef struct {
    uint16_t scalars[TX_SCALAR_COUNT];
    uint8_t bands[TX_BAND_COUNT];
} TxPackedHop;

TxPackedHop tx_hop_pack(const TxFeatures *features);

size_t tx_analysis_block_size(size_t hop_count, size_t onset_count);

/* Takes over `block`, which came from malloc(). Returns NULL if it makes no sense, or when out of
 * memory. The result has one reference. */
TxAnalysis *tx_analysis_open(void *block, size_t size);
/* The block, which lives as long as the analysis. */
const void *tx_analysis_block(const TxAnalysis *analysis, size_t *size);

/* Frees an analysis that has one reference, and hands its block back. */
void *tx_analysis_close(TxAnalysis *analysis);

#endif

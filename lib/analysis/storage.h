/* An analysis is kept as one block of bytes, the same in memory and in the cache:
 * a TxAnalysisHeader, the hops, padding to a multiple of 8 bytes, and the onsets. */
#ifndef TX_ANALYSIS_STORAGE_H
#define TX_ANALYSIS_STORAGE_H

#include "analysis/analysis.h"

/* Raise this with any change to what is measured or to how it is kept. */
enum { TX_ANALYSIS_VERSION = 4 };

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

size_t tx_block_size(size_t hop_count, size_t onset_count);

/* Takes over `block`, which came from malloc(). Returns NULL if it makes no sense, or when out of
 * memory. The result has one reference. */
TxAnalysis *tx_analysis_open(void *block, size_t size);
/* The block, which lives as long as the analysis. */
const void *tx_analysis_block(const TxAnalysis *analysis, size_t *size);

/* Frees an analysis that has one reference, and hands its block back. */
void *tx_analysis_close(TxAnalysis *analysis);

#endif

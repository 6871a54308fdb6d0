/* Features along a whole corpus, on an even grid of cells: one dimension for each number. */
#ifndef TX_STEERING_FEATURE_TRACK_H
#define TX_STEERING_FEATURE_TRACK_H

#include "corpus/corpus.h"

typedef enum {
    /* Quick enough for a syllable or a drum stroke. */
    TX_TRACK_SCALARS,
    TX_TRACK_BANDS,
    TX_TRACK_MFCC,
    /* The scalars again, as slow as an impression of timbre. */
    TX_TRACK_SLOW,
    TX_TRACK_KINDS,
    TX_QUICK_KINDS = TX_TRACK_SLOW,
} TxTrackKind;

enum {
    TX_DIMENSIONS = TX_SCALAR_COUNT + TX_BAND_COUNT + TX_MFCC_COUNT, /* of all the quick kinds */
    TX_QUANTILES = 257,
};

typedef struct {
    size_t dimension_count;
    size_t cell_count; /* at least 1 */
    double cell_s;
    float *values; /* one dimension after another */
} TxTrack;

/* A stretch of the dimensions of all the quick kinds, laid end to end as in TxFeatures. */
typedef struct {
    TxTrackKind kind;
    size_t first_in_kind;
    size_t first;
    size_t count;
} TxDimensions;

TxDimensions tx_dimensions_of(TxFeature feature);
void tx_dimensions_flatten(const TxFeatures *features, float values[TX_DIMENSIONS]);

/* For a worker; stops if `task` is cancelled. Free `track->values` with free(). */
TxStatus tx_track_make(const TxCorpus *corpus, TxTrackKind kind, const TxTask *task, TxTrack *track,
                       TxError *error);

static inline float *tx_track_dimension(const TxTrack *track, size_t dimension)
{
    return track->values + dimension * track->cell_count;
}

/* How one dimension's values are spread: the least, the greatest, and even shares between. */
typedef struct {
    float at[TX_QUANTILES];
} TxQuantiles;

/* Of `count` values, at least one: those at `cells`, or the first ones for NULL. */
void tx_quantiles_of(const float *dimension, const uint32_t *cells, size_t count,
                     TxQuantiles *result);
/* From 0 to 1. Equal values share the middle of their ranks. */
float tx_quantiles_rank(const TxQuantiles *quantiles, float value);

static inline float tx_quantiles_value(const TxQuantiles *quantiles, double rank)
{
    return quantiles->at[lround(rank * (TX_QUANTILES - 1))];
}

#endif

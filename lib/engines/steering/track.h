/* Features along a whole corpus, on an even grid of cells: one lane for each number. */
#ifndef TX_ENGINES_STEERING_TRACK_H
#define TX_ENGINES_STEERING_TRACK_H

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
    TX_LANE_COUNT = TX_SCALAR_COUNT + TX_BAND_COUNT + TX_MFCC_COUNT, /* of all the quick kinds */
    TX_QUANTILES = 257,
};

typedef struct {
    size_t lane_count;
    size_t cell_count; /* at least 1 */
    double cell_s;
    float *values; /* one lane after another */
} TxTrack;

/* A stretch of the lanes of all the quick kinds, laid end to end as in TxFeatures. */
typedef struct {
    TxTrackKind kind;
    size_t first_in_kind;
    size_t first;
    size_t count;
} TxLanes;

TxLanes tx_lanes_of(TxFeature feature);
void tx_lanes_flatten(const TxFeatures *features, float values[TX_LANE_COUNT]);

/* For a worker; heeds the cancellation of `task`. Free `track->values` with free(). */
TxStatus tx_track_make(const TxCorpus *corpus, TxTrackKind kind, const TxTask *task, TxTrack *track,
                       TxError *error);

static inline float *tx_track_lane(const TxTrack *track, size_t lane)
{
    return track->values + lane * track->cell_count;
}

/* How one lane's values are spread: the least, the greatest, and even shares between. */
typedef struct {
    float at[TX_QUANTILES];
} TxQuantiles;

/* Of `count` values, at least one: those at `cells`, or the first ones for NULL. */
void tx_quantiles_of(const float *lane, const uint32_t *cells, size_t count, TxQuantiles *result);
/* From 0 to 1. Equal values share the middle of their ranks. */
float tx_quantiles_rank(const TxQuantiles *quantiles, float value);

static inline float tx_quantiles_value(const TxQuantiles *quantiles, double rank)
{
    return quantiles->at[lround(rank * (TX_QUANTILES - 1))];
}

#endif

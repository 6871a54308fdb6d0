#include "steering/feature_track.h"

#include "base/array.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SORTED = 8192 }; /* values that stand for a dimension of any length */

static const struct {
    size_t first_value;
    size_t dimension_count;
    int cell_hops;
    int reach_cells; /* a value is the mean of this many cells to each side, and its own */
} kinds[TX_TRACK_KINDS] = {
    [TX_TRACK_SCALARS] = {0, TX_SCALAR_COUNT, 2, 1},
    [TX_TRACK_BANDS] = {TX_SCALAR_COUNT, TX_BAND_COUNT, 2, 1},
    [TX_TRACK_MFCC] = {TX_SCALAR_COUNT + TX_BAND_COUNT, TX_MFCC_COUNT, 2, 1},
    [TX_TRACK_SLOW] = {0, TX_SCALAR_COUNT, 10, 2},
};

TxDimensions tx_dimensions_of(TxFeature feature)
{
    if (feature < TX_SCALAR_COUNT)
        return (TxDimensions){TX_TRACK_SCALARS, feature, feature, 1};
    const TxTrackKind kind = feature == TX_BANDS ? TX_TRACK_BANDS : TX_TRACK_MFCC;
    return (TxDimensions){kind, 0, kinds[kind].first_value, kinds[kind].dimension_count};
}

void tx_dimensions_flatten(const TxFeatures *features, float values[TX_DIMENSIONS])
{
    memcpy(values, features->scalars, sizeof features->scalars);
    memcpy(values + kinds[TX_TRACK_BANDS].first_value, features->bands, sizeof features->bands);
    memcpy(values + kinds[TX_TRACK_MFCC].first_value, features->mfcc, sizeof features->mfcc);
}

/* Levels are averaged as powers, so that a cell's energy is its RMS. */
static bool is_level(TxTrackKind kind, size_t dimension)
{
    return kinds[kind].first_value == 0 && (dimension == TX_LOUDNESS || dimension == TX_ENERGY);
}

static void read_hop(const TxCorpus *corpus, size_t hop, TxTrackKind kind, float *values)
{
    const TxFrames position = (TxFrames)hop * corpus->rate_hz / TX_HOPS_PER_SECOND;
    const TxCorpusFile *file = tx_corpus_file_at(corpus, position);
    const double offset_s = tx_seconds(position - file->span.start, corpus->rate_hz);
    const size_t own_hop = (size_t)lround(offset_s * TX_HOPS_PER_SECOND);
    if (kind == TX_TRACK_MFCC) {
        TxFeatures features;
        tx_analysis_at(file->analysis, own_hop, &features);
        memcpy(values, features.mfcc, sizeof features.mfcc);
    } else if (kind == TX_TRACK_BANDS) {
        tx_analysis_bands(file->analysis, own_hop, values);
    } else {
        for (TxFeature feature = 0; feature < TX_SCALAR_COUNT; feature++) {
            const float value = tx_analysis_scalar(file->analysis, own_hop, feature);
            values[feature] = is_level(kind, feature) ? tx_level_to_power(value) : value;
        }
    }
}

static void smooth(float *dimension, size_t count, size_t reach, bool to_db, float *scratch)
{
    memcpy(scratch, dimension, count * sizeof *dimension);
    for (size_t cell = 0; cell < count; cell++) {
        const size_t first = cell > reach ? cell - reach : 0;
        const size_t end = TX_MIN(cell + reach + 1, count);
        float sum = 0;
        for (size_t i = first; i < end; i++)
            sum += scratch[i];
        const float mean = sum / (float)(end - first);
        dimension[cell] = to_db ? (float)tx_power_to_db(mean) : mean;
    }
}

TxStatus tx_track_make(const TxCorpus *corpus, TxTrackKind kind, const TxTask *task, TxTrack *track,
                       TxError *error)
{
    const size_t cell_hops = (size_t)kinds[kind].cell_hops;
    const size_t dimension_count = kinds[kind].dimension_count;
    const double cell_s = (double)cell_hops / TX_HOPS_PER_SECOND;
    const size_t count =
        (size_t)fmax(ceil(tx_seconds(corpus->frames, corpus->rate_hz) / cell_s), 1);
    /* One more dimension serves as scratch. */
    *track = (TxTrack){dimension_count, count, cell_s,
                       calloc(count, (dimension_count + 1) * sizeof(float))};
    if (!track->values)
        return tx_no_memory(error);

    for (size_t hop = 0; hop < count * cell_hops; hop++) {
        if (tx_task_cancelled(task))
            return tx_cancelled(error);
        float values[TX_BAND_COUNT] = {0};
        read_hop(corpus, hop, kind, values);
        for (size_t dimension = 0; dimension < dimension_count; dimension++)
            tx_track_dimension(track, dimension)[hop / cell_hops] +=
                values[dimension] / (float)cell_hops;
    }
    for (size_t dimension = 0; dimension < dimension_count; dimension++)
        smooth(tx_track_dimension(track, dimension), count, (size_t)kinds[kind].reach_cells,
               is_level(kind, dimension), tx_track_dimension(track, dimension_count));
    return TX_OK;
}

void tx_quantiles_of(const float *dimension, const uint32_t *cells, size_t count,
                     TxQuantiles *result)
{
    float sorted[MOST_SORTED];
    const size_t taken = TX_MIN(count, MOST_SORTED);
    for (size_t i = 0; i < taken; i++) {
        const size_t index = (size_t)((uint64_t)i * count / taken);
        sorted[i] = dimension[cells ? cells[index] : index];
    }
    tx_sort_floats(sorted, taken);
    for (size_t i = 0; i < TX_QUANTILES; i++)
        result->at[i] = sorted[(i * (taken - 1) + TX_QUANTILES / 2) / (TX_QUANTILES - 1)];
}

/* How many quantiles lie below `value`. */
static size_t count_below(const TxQuantiles *quantiles, float value)
{
    size_t low = 0;
    size_t high = TX_QUANTILES;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (quantiles->at[middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

float tx_quantiles_rank(const TxQuantiles *quantiles, float value)
{
    const size_t below = count_below(quantiles, value);
    size_t up_to = below;
    while (up_to < TX_QUANTILES && quantiles->at[up_to] == value)
        up_to++;
    return (float)(below + up_to) / (2 * TX_QUANTILES);
}

#include "steering/file_guide.h"

#include <stdlib.h>

/* The share of a guide's moments, at either end of its range, that are taken as strays. */
static const double STRAYS = 0.01;

struct TxGuide {
    double seconds;
    float top_db;
    TxTrack tracks[TX_QUICK_KINDS];
    const float *values[TX_DIMENSIONS];
    uint8_t *places; /* cell after cell */
};

/* Ranks alone would blow up the hiss of a long pause, and values alone would let one shout squeeze
 * all the rest together. Their mean keeps the order of the moments and has neither fault. */
static float blend(const TxQuantiles *quantiles, TxRange range, float value)
{
    return (tx_quantiles_rank(quantiles, value) + tx_range_place(range, value)) / 2;
}

static void place_dimension(TxGuide *guide, size_t dimension, const uint32_t *audible,
                            size_t audible_count)
{
    const size_t cell_count = guide->tracks[0].cell_count;
    const float *values = guide->values[dimension];
    TxQuantiles quantiles;
    if (tx_dimension_is_level(dimension) || audible_count == 0)
        tx_quantiles_of(values, NULL, cell_count, &quantiles);
    else
        tx_quantiles_of(values, audible, audible_count, &quantiles);

    const TxRange seen = {tx_quantiles_value(&quantiles, STRAYS),
                          tx_quantiles_value(&quantiles, 1 - STRAYS)};
    const TxRange wide = tx_range_widen(seen, dimension, 1);
    const TxRange from = {blend(&quantiles, wide, seen.low), blend(&quantiles, wide, seen.high)};
    const TxRange to = {tx_range_place(wide, seen.low), tx_range_place(wide, seen.high)};
    for (size_t cell = 0; cell < cell_count; cell++) {
        const float share = tx_range_place(from, blend(&quantiles, wide, values[cell]));
        const float place = to.low + share * (to.high - to.low);
        guide->places[cell * TX_DIMENSIONS + dimension] = (uint8_t)lrintf(place * UINT8_MAX);
    }
}

static bool place_all(TxGuide *guide)
{
    const size_t cell_count = guide->tracks[0].cell_count;
    guide->places = calloc(cell_count, TX_DIMENSIONS);
    uint32_t *audible = calloc(cell_count, sizeof *audible);
    if (!guide->places || !audible) {
        free(audible);
        return false;
    }
    const float *energy = tx_track_dimension(&guide->tracks[TX_TRACK_SCALARS], TX_ENERGY);
    TxQuantiles levels;
    tx_quantiles_of(energy, NULL, cell_count, &levels);
    /* A guide that is nearly all pause is loud only at its very top. */
    const float loud_db = tx_quantiles_value(&levels, TX_LOUD_RANK);
    const float peak_db = tx_quantiles_value(&levels, 1);
    guide->top_db = tx_guide_activity(loud_db, peak_db) < 1 ? peak_db : loud_db;

    size_t audible_count = 0;
    for (uint32_t cell = 0; cell < cell_count; cell++)
        if (tx_guide_activity(energy[cell], guide->top_db) >= 0.5F)
            audible[audible_count++] = cell;
    size_t dimension = 0;
    for (size_t kind = 0; kind < TX_QUICK_KINDS; kind++) {
        for (size_t i = 0; i < guide->tracks[kind].dimension_count; i++, dimension++) {
            guide->values[dimension] = tx_track_dimension(&guide->tracks[kind], i);
            place_dimension(guide, dimension, audible, audible_count);
        }
    }
    free(audible);
    return true;
}

TxStatus tx_guide_make(const TxCorpus *sound, const TxTask *task, TxGuide **guide, TxError *error)
{
    if (sound->model)
        return tx_fail(error, TX_INVALID, "a model cannot guide: give a sound file");
    TxGuide *made = calloc(1, sizeof *made);
    if (!made)
        return tx_no_memory(error);
    made->seconds = tx_seconds(sound->frames, sound->rate_hz);
    TxStatus status = TX_OK;
    for (TxTrackKind kind = 0; status == TX_OK && kind < TX_QUICK_KINDS; kind++)
        status = tx_track_make(sound, kind, task, &made->tracks[kind], error);
    if (status == TX_OK && !place_all(made))
        status = tx_no_memory(error);
    if (status == TX_OK)
        *guide = made;
    else
        tx_guide_free(made);
    return status;
}

void tx_guide_free(TxGuide *guide)
{
    if (!guide)
        return;
    for (size_t kind = 0; kind < TX_QUICK_KINDS; kind++)
        free(guide->tracks[kind].values);
    free(guide->places);
    free(guide);
}

double tx_guide_seconds(const TxGuide *guide)
{
    return guide->seconds;
}

void tx_guide_frame(const TxGuide *guide, double seconds, TxGuideFrame *moment)
{
    const TxTrack *grid = &guide->tracks[0];
    const size_t cell =
        (size_t)fmin(fmax(round(seconds / grid->cell_s), 0), (double)grid->cell_count - 1);
    for (size_t dimension = 0; dimension < TX_DIMENSIONS; dimension++) {
        moment->values[dimension] = guide->values[dimension][cell];
        moment->places[dimension] =
            (float)guide->places[cell * TX_DIMENSIONS + dimension] / UINT8_MAX;
    }
    moment->top_db = guide->top_db;
}

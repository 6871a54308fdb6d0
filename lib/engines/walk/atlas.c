#include "engines/walk/atlas.h"

#include "base/array.h"
#include "engines/walk/envelope.h"
#include "engines/walk/kin.h"
#include "engines/walk/onsets.h"
#include "engines/walk/survey.h"

#include <stdlib.h>
#include <string.h>

enum {
    DRIFT_PROBES = 2048,
    LEAP_PERCENTILE = 90,
    PREFETCHED = 16,
};

/* In steadier sound than this, per band, no jump can be heard. */
static const float LEAST_DRIFT_DB = 0.4F;

TX_KERNEL(measure,
          (const TxAtlas *atlas, size_t from, const uint32_t *places, size_t count,
           float *distances),
          (atlas, from, places, count, distances))
{
    const TxTimbre origin = atlas->timbres[from];
    const float scale = 1 / atlas->drift;
    for (size_t i = 0; i < count; i++) {
        /* In a large corpus each read misses the cache, and the caller will want the place too. */
        const uint32_t ahead = places[TX_MIN(i + PREFETCHED, count - 1)];
        __builtin_prefetch(&atlas->timbres[ahead]);
        __builtin_prefetch(&atlas->places[ahead]);
        const uint8_t *levels = atlas->timbres[places[i]].levels;
        int sum = 0; /* under `omp simd` the compiler misses its multiply-add instruction */
        for (int band = 0; band < TX_TIMBRE_SIZE; band++) {
            const int16_t difference = (int16_t)(levels[band] - origin.levels[band]);
            sum += difference * difference;
        }
        distances[i] = (float)sum * scale;
    }
}

void tx_atlas_distances(const TxAtlas *atlas, size_t from, const uint32_t *places, size_t count,
                        float *distances)
{
    measure[atlas->path](atlas, from, places, count, distances);
}

float tx_atlas_distance(const TxAtlas *atlas, size_t from, size_t to)
{
    float distance;
    tx_atlas_distances(atlas, from, &(uint32_t){(uint32_t)to}, 1, &distance);
    return distance;
}

static void measure_drift(TxAtlas *atlas)
{
    float moves[DRIFT_PROBES];
    size_t count = 0;
    atlas->drift = 1;
    for (size_t place = 0; place < atlas->count; place += atlas->count / DRIFT_PROBES + 1)
        if (atlas->places[place].room > TX_DRIFT_PLACES && place + TX_DRIFT_PLACES < atlas->count)
            moves[count++] = tx_atlas_distance(atlas, place, place + TX_DRIFT_PLACES);
    tx_sort_floats(moves, count);
    const float least = LEAST_DRIFT_DB * TX_TIMBRE_STEPS_PER_DB;
    atlas->drift = fmaxf(count ? moves[count / 2] : 0, TX_BAND_COUNT * least * least);
    atlas->leap = fmaxf(count ? moves[count * LEAP_PERCENTILE / 100] / atlas->drift : 0, 1);
}

static bool fill(TxAtlas *atlas, TxTask *task)
{
    const TxCorpus *corpus = atlas->corpus;
    atlas->places = calloc(atlas->count, sizeof *atlas->places);
    atlas->timbres = aligned_alloc(sizeof(TxTimbre), atlas->count * sizeof(TxTimbre));
    if (!atlas->places || !atlas->timbres || !tx_onsets_list(atlas))
        return false;
    memset(atlas->timbres, 0, atlas->count * sizeof(TxTimbre));
    for (size_t i = 0; i < corpus->file_count; i++)
        tx_survey_file(atlas, &corpus->files[i], task);
    measure_drift(atlas);
    for (size_t i = 0; i < corpus->file_count && !tx_task_cancelled(task); i++)
        if (!tx_survey_seams(atlas, &corpus->files[i]))
            return false;
    atlas->kin = tx_kin_new(atlas);
    return atlas->kin && tx_envelopes_trace(atlas, task);
}

TxStatus tx_atlas_build(TxCorpus *corpus, TxTask *task, TxAtlas **atlas, TxError *error)
{
    TxAtlas *built = calloc(1, sizeof *built);
    if (!built)
        return tx_no_memory(error);
    built->corpus = tx_corpus_ref(corpus);
    built->path = tx_vector_path();
    built->step = TX_MAX(corpus->rate_hz / TX_PLACES_PER_SECOND, 1);
    built->places_per_frame = 1 / (double)built->step;
    built->count = (size_t)((corpus->frames - 1) / built->step + 1);
    const bool filled = fill(built, task);
    if (!filled || tx_task_cancelled(task)) {
        tx_atlas_free(built);
        return filled ? tx_cancelled(error) : tx_no_memory(error);
    }
    *atlas = built;
    return TX_OK;
}

void tx_atlas_free(TxAtlas *atlas)
{
    if (!atlas)
        return;
    tx_envelopes_free(atlas);
    tx_kin_free(atlas->kin);
    free(atlas->onsets.items);
    free(atlas->timbres);
    free(atlas->places);
    tx_corpus_unref(atlas->corpus);
    free(atlas);
}

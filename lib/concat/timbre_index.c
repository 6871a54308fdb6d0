#include "concat/timbre_index.h"

#include "base/array.h"
#include "concat/beat_envelope.h"
#include "concat/neighbour_index.h"
#include "concat/onset_guard.h"
#include "concat/timbre_index_fill.h"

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
          (const TxTimbreIndex *timbre_index, size_t from, const uint32_t *places, size_t count,
           float *distances),
          (timbre_index, from, places, count, distances))
{
    const TxTimbre origin = timbre_index->timbres[from];
    const float scale = 1 / timbre_index->drift;
    for (size_t i = 0; i < count; i++) {
        /* In a large corpus each read misses the cache, and the caller will want the place too. */
        const uint32_t ahead = places[TX_MIN(i + PREFETCHED, count - 1)];
        __builtin_prefetch(&timbre_index->timbres[ahead]);
        __builtin_prefetch(&timbre_index->places[ahead]);
        const uint8_t *levels = timbre_index->timbres[places[i]].levels;
        int sum = 0; /* under `omp simd` the compiler misses its multiply-add instruction */
        for (int band = 0; band < TX_TIMBRE_SIZE; band++) {
            const int16_t difference = (int16_t)(levels[band] - origin.levels[band]);
            sum += difference * difference;
        }
        distances[i] = (float)sum * scale;
    }
}

void tx_timbre_index_distances(const TxTimbreIndex *timbre_index, size_t from,
                               const uint32_t *places, size_t count, float *distances)
{
    measure[timbre_index->path](timbre_index, from, places, count, distances);
}

float tx_timbre_index_distance(const TxTimbreIndex *timbre_index, size_t from, size_t to)
{
    float distance;
    tx_timbre_index_distances(timbre_index, from, &(uint32_t){(uint32_t)to}, 1, &distance);
    return distance;
}

static void measure_drift(TxTimbreIndex *timbre_index)
{
    float moves[DRIFT_PROBES];
    size_t count = 0;
    timbre_index->drift = 1;
    for (size_t place = 0; place < timbre_index->count;
         place += timbre_index->count / DRIFT_PROBES + 1)
        if (timbre_index->places[place].room > TX_DRIFT_PLACES &&
            place + TX_DRIFT_PLACES < timbre_index->count)
            moves[count++] = tx_timbre_index_distance(timbre_index, place, place + TX_DRIFT_PLACES);
    tx_sort_floats(moves, count);
    const float least = LEAST_DRIFT_DB * TX_TIMBRE_STEPS_PER_DB;
    timbre_index->drift = fmaxf(count ? moves[count / 2] : 0, TX_BAND_COUNT * least * least);
    timbre_index->leap =
        fmaxf(count ? moves[count * LEAP_PERCENTILE / 100] / timbre_index->drift : 0, 1);
}

static bool fill(TxTimbreIndex *timbre_index, TxTask *task)
{
    const TxCorpus *corpus = timbre_index->corpus;
    timbre_index->places = calloc(timbre_index->count, sizeof *timbre_index->places);
    timbre_index->timbres = aligned_alloc(sizeof(TxTimbre), timbre_index->count * sizeof(TxTimbre));
    if (!timbre_index->places || !timbre_index->timbres || !tx_onsets_list(timbre_index))
        return false;
    memset(timbre_index->timbres, 0, timbre_index->count * sizeof(TxTimbre));
    for (size_t i = 0; i < corpus->file_count; i++)
        tx_timbre_index_fill(timbre_index, &corpus->files[i], task);
    measure_drift(timbre_index);
    for (size_t i = 0; i < corpus->file_count && !tx_task_cancelled(task); i++)
        if (!tx_timbre_index_fill_seams(timbre_index, &corpus->files[i]))
            return false;
    timbre_index->neighbour_index = tx_neighbour_index_new(timbre_index);
    return timbre_index->neighbour_index && tx_beat_envelopes_make(timbre_index, task);
}

TxStatus tx_timbre_index_build(TxCorpus *corpus, TxTask *task, TxTimbreIndex **timbre_index,
                               TxError *error)
{
    TxTimbreIndex *built = calloc(1, sizeof *built);
    if (!built)
        return tx_no_memory(error);
    built->corpus = tx_corpus_ref(corpus);
    built->path = tx_vector_path();
    built->step = TX_MAX(corpus->rate_hz / TX_PLACES_PER_SECOND, 1);
    built->places_per_frame = 1 / (double)built->step;
    built->count = (size_t)((corpus->frames - 1) / built->step + 1);
    const bool filled = fill(built, task);
    if (!filled || tx_task_cancelled(task)) {
        tx_timbre_index_free(built);
        return filled ? tx_cancelled(error) : tx_no_memory(error);
    }
    *timbre_index = built;
    return TX_OK;
}

void tx_timbre_index_free(TxTimbreIndex *timbre_index)
{
    if (!timbre_index)
        return;
    tx_beat_envelopes_free(timbre_index);
    tx_neighbour_index_free(timbre_index->neighbour_index);
    free(timbre_index->onsets.items);
    free(timbre_index->timbres);
    free(timbre_index->places);
    tx_corpus_unref(timbre_index->corpus);
    free(timbre_index);
}

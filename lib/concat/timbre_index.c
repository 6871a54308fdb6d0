#include "concat/timbre_index.h"

enum { PREFETCHED = 16 };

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

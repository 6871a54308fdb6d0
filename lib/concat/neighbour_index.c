/* Places are sorted along a Z-order curve (Morton 1966) through the coarse shape of their spectra.
 * Unlike a tree's nearest few, a stretch of that order is a neighbourhood of any size. */
#include "concat/neighbour_index.h"

#include "dsp/dct.h"

#include <stdlib.h>

enum {
    AXES = 5,
    AXIS_BITS = 7,
    PLACE_BITS = 64 - AXES * AXIS_BITS, /* enough for a year */
    STRIDE = 4,                         /* nearer places than this sound the same */
};

struct TxNeighbourIndex {
    float basis[AXES][TX_TIMBRE_SIZE]; /* the first cosines, scaled to give decibels */
    size_t count;
    uint64_t order[]; /* the position on the curve, and below it the place */
};

static uint64_t key_of(const TxNeighbourIndex *neighbour_index, const TxTimbreIndex *timbre_index,
                       size_t place)
{
    uint64_t key = 0;
    for (int axis = 0; axis < AXES; axis++) {
        /* The first axis is the level, and the others lie around 0. */
        float sum = axis ? 1 << (AXIS_BITS - 1) : 0;
#pragma omp simd reduction(+ : sum)
        for (int band = 0; band < TX_TIMBRE_SIZE; band++)
            sum += neighbour_index->basis[axis][band] *
                   (float)timbre_index->timbres[place].levels[band];
        const uint64_t value = (uint64_t)TX_CLAMP(sum, 0, (1 << AXIS_BITS) - 1);
        for (int bit = 0; bit < AXIS_BITS; bit++)
            key |= (value >> bit & 1) << (bit * AXES + AXES - 1 - axis);
    }
    return key << PLACE_BITS | place;
}

static int by_key(const void *a, const void *b)
{
    const uint64_t x = *(const uint64_t *)a;
    const uint64_t y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

TxNeighbourIndex *tx_neighbour_index_new(const TxTimbreIndex *timbre_index)
{
    TxNeighbourIndex *neighbour_index =
        calloc(1, sizeof *neighbour_index +
                      (timbre_index->count / STRIDE + 1) * sizeof *neighbour_index->order);
    if (!neighbour_index)
        return NULL;
    for (int axis = 0; axis < AXES; axis++)
        for (int band = 0; band < TX_BAND_COUNT; band++)
            neighbour_index->basis[axis][band] =
                (float)(tx_dct_weight(axis, band, TX_BAND_COUNT) /
                        (sqrt(TX_BAND_COUNT) * TX_TIMBRE_STEPS_PER_DB));
    for (size_t place = 0; place < timbre_index->count; place += STRIDE)
        if (timbre_index->places[place].room)
            neighbour_index->order[neighbour_index->count++] =
                key_of(neighbour_index, timbre_index, place);
    qsort(neighbour_index->order, neighbour_index->count, sizeof *neighbour_index->order, by_key);
    return neighbour_index;
}

void tx_neighbour_index_free(TxNeighbourIndex *neighbour_index)
{
    free(neighbour_index);
}

size_t tx_neighbour_index_draw(const TxTimbreIndex *timbre_index, size_t place, TxRandom *random,
                               uint32_t *places, size_t room)
{
    const TxNeighbourIndex *neighbour_index = timbre_index->neighbour_index;
    const size_t count = TX_MIN(room, neighbour_index->count);
    if (count == 0)
        return 0;
    const uint64_t key = key_of(neighbour_index, timbre_index, place);
    size_t rank = 0;
    for (size_t left = neighbour_index->count; left > 1; left -= left / 2)
        if (neighbour_index->order[rank + left / 2] <= key)
            rank += left / 2;

    /* The neighbourhood grows with the square root of the corpus. */
    const size_t stride = (size_t)sqrt((double)neighbour_index->count / (double)count) / 2 + 1;
    const size_t width = count * stride;
    const size_t first = TX_MIN(rank - TX_MIN(rank, width / 2), neighbour_index->count - width);
    const size_t offset = tx_random_below(random, stride);
    for (size_t i = 0; i < count; i++)
        places[i] = (uint32_t)(neighbour_index->order[first + offset + i * stride] &
                               ((1U << PLACE_BITS) - 1));
    return count;
}

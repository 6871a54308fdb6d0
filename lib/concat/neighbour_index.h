/* Finds places that sound alike in a large corpus, at a cost that hardly grows with it. */
#ifndef TX_CONCAT_NEIGHBOUR_INDEX_H
#define TX_CONCAT_NEIGHBOUR_INDEX_H

#include "base/random.h"
#include "concat/timbre_index.h"

/* For a timbre index that has its places and timbres. Returns NULL when out of memory. */
TxNeighbourIndex *tx_neighbour_index_new(const TxTimbreIndex *timbre_index);
void tx_neighbour_index_free(TxNeighbourIndex *neighbour_index);

/* Up to `room` places within files' bodies, drawn from those whose timbres are near that of
 * `place`. The larger the corpus, the more there are to draw from. */
size_t tx_neighbour_index_draw(const TxTimbreIndex *timbre_index, size_t place, TxRandom *random,
                               uint32_t *places, size_t room);

#endif

/* Carries frames from one thread to one other, without locks or waiting. */
#ifndef TX_BASE_RING_H
#define TX_BASE_RING_H

#include <stdbool.h>
#include <stddef.h>

typedef struct TxRing TxRing;

/* Holds at least `frames`. Returns NULL when out of memory. */
TxRing *tx_ring_new(int channels, size_t frames);
void tx_ring_free(TxRing *ring);

/* Writes one array for each channel, or silence for NULL. Writes nothing unless all of it fits. */
bool tx_ring_write(TxRing *ring, const float *const *channels, size_t frames);
/* Reads up to `frames`, interleaved, and returns how many. */
size_t tx_ring_read(TxRing *ring, float *interleaved, size_t frames);

#endif

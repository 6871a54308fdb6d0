/* The grains of a corpus in a space of timbre, as in Schwarz and O'Leary (2015, section 3, steps 1
 * and 3): a kd-tree under the inverse of each axis's deviation. */
#ifndef TX_ENGINES_GRANULAR_NEIGHBOURS_H
#define TX_ENGINES_GRANULAR_NEIGHBOURS_H

#include "engines/granular/settings.h"

typedef struct TxNeighbours TxNeighbours;

/* A reference to the task that builds the space for `select`, which is descriptors, mfcc or edges.
 * Voices share it. Returns NULL when out of memory. */
TxTask *tx_neighbours_start(const TxEngineSetup *setup, TxSelect select);
/* Of a task that has finished well. */
const TxNeighbours *tx_neighbours_of(const TxTask *task);

/* The set number of grains that may follow `previous`, nearest first, and none within its
 * exclusion unless there is nothing else. Returns how many there are: at least one. */
size_t tx_neighbours_find(const TxNeighbours *neighbours, const TxGranularSettings *drawn,
                          const TxChoice *previous, size_t grains[TX_MAX_NEIGHBOURS]);

#endif

/* Tracks the level of a recording's background, and how far each cell stands above it. */
#ifndef TX_ANALYSIS_SEPARATION_BACKGROUND_LEVEL_H
#define TX_ANALYSIS_SEPARATION_BACKGROUND_LEVEL_H

#include "analysis/separation/event_map.h"

typedef struct {
    float *db; /* for each column, each band's level above the background's mean; free it */
    float peak_db[TX_MAX_GRID_BANDS]; /* what an event must reach */
    float edge_db[TX_MAX_GRID_BANDS]; /* and where it ends */
} TxExcess;

/* Sets the map's floor too. `body` is the sound without the fades at its ends. Returns false when
 * out of memory. */
bool tx_excess_measure(const TxBuffer *sound, TxSpan body, float threshold_db, TxEventMap *map,
                       TxExcess *excess);

/* Under a long event even a low percentile rises. Once the map has labels, this lowers its floor to
 * the level of the nearest cells without one. Returns false when out of memory. */
bool tx_excess_refine(TxEventMap *map, TxExcess *excess);

#endif

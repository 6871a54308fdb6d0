/* Gathers the cells that stand above the background into events. */
#ifndef TX_ANALYSIS_SEPARATION_GROUPING_H
#define TX_ANALYSIS_SEPARATION_GROUPING_H

#include "analysis/separation/background_level.h"

/* Sets the map's labels and events, but for their kinds. Returns false when out of memory. */
bool tx_group_events(const TxExcess *excess, TxEventMap *map);

#endif

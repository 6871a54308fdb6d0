/* Bridges a recording's dropouts while it is taken apart, so that they do not pass for its
 * background. */
#ifndef TX_ANALYSIS_SEPARATION_BRIDGE_H
#define TX_ANALYSIS_SEPARATION_BRIDGE_H

#include "analysis/analysis.h"
#include "analysis/separation/event_map.h"

typedef TX_ARRAY(TxSpan) TxBridges;

/* Returns a reference to the sound if it has no dropout, or else to a copy in which each holds the
 * mirror image of its sides; or NULL when out of memory. Free `bridges->items` in any case. */
TxBuffer *tx_bridge_dropouts(TxBuffer *sound, const TxAnalysis *analysis, TxBridges *bridges);

/* Takes what was found in the bridges out of the map, and out of the layers unless they are NULL.
 */
void tx_remove_bridges(const TxBridges *bridges, const TxBuffer *sound, TxEventMap *map,
                       TxBuffer *background, TxBuffer *events);

#endif

/* A dropout is digital silence that was cut into a recording. It says nothing of the background, so
 * it is bridged while the recording is taken apart. Silence into which the sound dies away, or that
 * lies between short sounds, is the background, and no dropout. */
#ifndef TX_ANALYSIS_SEPARATION_DROPOUTS_H
#define TX_ANALYSIS_SEPARATION_DROPOUTS_H

#include "analysis/separation/event_map.h"

typedef TX_ARRAY(TxSpan) TxDropouts;

/* Returns a reference to the sound if it has none, or else to a copy in which each holds the mirror
 * image of its neighbours; or NULL when out of memory. Free `dropouts->items` in any case. */
TxBuffer *tx_dropouts_bridge(TxBuffer *sound, TxDropouts *dropouts);

/* Takes what was found in the bridges out of the map, and out of the layers unless they are NULL.
 */
void tx_dropouts_restore(const TxDropouts *dropouts, const TxBuffer *sound, TxEventMap *map,
                         TxBuffer *background, TxBuffer *events);

#endif

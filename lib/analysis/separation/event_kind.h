/* Tells noisy, pitched and tuned sounds apart. */
#ifndef TX_ANALYSIS_SEPARATION_EVENT_KIND_H
#define TX_ANALYSIS_SEPARATION_EVENT_KIND_H

#include "analysis/separation/event_map.h"

/* Both return false when out of memory. The first sets the kind of each event of the map, and the
 * second is for a stretch of a sound that has none. */
bool tx_classify_events(const TxBuffer *sound, TxEventMap *map);
bool tx_classify_sound(const TxGrid *grid, const TxBuffer *sound, TxSpan span, TxEventKind *kind);

#endif

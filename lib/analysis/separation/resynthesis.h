/* Takes a recording apart along its map of events. */
#ifndef TX_ANALYSIS_SEPARATION_RESYNTHESIS_H
#define TX_ANALYSIS_SEPARATION_RESYNTHESIS_H

#include "analysis/separation/event_map.h"

/* Each layer is a new buffer like the sound, with one reference. Away from the events, the
 * background is the sound's own samples. Returns false when out of memory; drop them in any case.
 */
bool tx_split_layers(const TxBuffer *sound, const TxEventMap *map, TxBuffer **background,
                     TxBuffer **events);

#endif

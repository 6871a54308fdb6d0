/* Finds the events that no variation could disguise: pitched, and like nothing else in the corpus.
 */
#ifndef TX_ANALYSIS_SEPARATION_ONE_OFFS_H
#define TX_ANALYSIS_SEPARATION_ONE_OFFS_H

#include "analysis/separation/event_map.h"

/* Whether one could be taken for another rendition of the other. */
bool tx_events_are_siblings(const TxEvent *a, const TxEvent *b);

/* Marks them in the maps of a corpus's files. Each takes in the events close around it, so that a
 * remark stays one event, however many words it has. */
void tx_mark_one_offs(TxEventMap *maps, size_t count);

#endif

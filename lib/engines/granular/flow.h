/* The default walk. It goes where the timbre carries on, avoids what was heard lately, comes round
 * to all of the corpus equally often, jumps between events and not within them, and keeps a beat.
 */
#ifndef TX_ENGINES_GRANULAR_FLOW_H
#define TX_ENGINES_GRANULAR_FLOW_H

#include "engines/granular/settings.h"

TxStep tx_flow_step(const TxWalk *walk, const TxGranularSettings *settings, TxRequest *request);

#endif

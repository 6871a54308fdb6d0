/* /corpus/C/event-threshold and /corpus/C/events. */
#ifndef TX_CONTROL_CORPUS_EVENTS_H
#define TX_CONTROL_CORPUS_EVENTS_H

#include "control/corpus/corpora.h"
#include "corpus/layers.h"

/* `changed` is called whenever a threshold has. */
TxStatus tx_events_add_addresses(TxServer *server, void (*changed)(TxServer *server),
                                 TxError *error);

double tx_event_threshold_db(const TxNamedCorpus *named);

#endif

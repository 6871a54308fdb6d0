/* Which engine suits a corpus, and with what grains, from its class and its length. */
#ifndef TX_RUNTIME_AUTO_ENGINE_H
#define TX_RUNTIME_AUTO_ENGINE_H

#include "runtime/engine_setup.h"

typedef struct {
    const char *engine; /* its name */
    TxAutoSettings auto_settings;
} TxAutoChoice;

/* The corpus holds sound, not a model. */
TxAutoChoice tx_auto_choose(const TxCorpus *corpus);
/* Whether a listener would know parts of it again, were it only rearranged. */
bool tx_has_landmarks(const TxCorpus *corpus);
/* For the background under scattered events. */
TxAutoSettings tx_auto_background(const TxCorpus *corpus);

#endif

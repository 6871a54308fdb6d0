/* Which engine suits a corpus, and with what grains, from its class and its length. */
#ifndef TX_ENGINES_AUTO_H
#define TX_ENGINES_AUTO_H

#include "engines/engine.h"

typedef struct {
    const char *engine; /* its name */
    TxAdvice advice;
} TxAutoChoice;

/* The corpus holds sound, not a model. */
TxAutoChoice tx_auto_choose(const TxCorpus *corpus);

#endif

/* Strings together grains of a recording. `select` says how each follows from the one before. */
#ifndef TX_ENGINES_GRANULAR_GRANULAR_H
#define TX_ENGINES_GRANULAR_GRANULAR_H

#include "engines/engine.h"

extern const TxEngineClass tx_granular_engine;

#endif

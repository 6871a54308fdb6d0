/* The Markov engine: the sound textures of Cardle, Brooks and Robinson (2003). */
#ifndef TX_ENGINES_MARKOV_MARKOV_H
#define TX_ENGINES_MARKOV_MARKOV_H

#include "engines/engine.h"

extern const TxEngineClass tx_markov_engine;

#endif

/* Plays a recording round and round, as in Parkkola et al. (2021, section 2.1), between loop points
 * that it finds by itself. The files of a corpus play in turn. */
#ifndef TX_ENGINES_LOOP_LOOP_H
#define TX_ENGINES_LOOP_LOOP_H

#include "engines/engine.h"

extern const TxEngineClass tx_loop_engine;

#endif

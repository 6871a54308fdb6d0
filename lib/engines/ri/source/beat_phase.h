/* Finds where a recording's beats begin, so that it can be cut into whole ones. */
#ifndef TX_ENGINES_RI_SOURCE_BEAT_PHASE_H
#define TX_ENGINES_RI_SOURCE_BEAT_PHASE_H

#include "engines/ri/source/timbre.h"

/* The start of a beat, less than one after the start of `span`. All through a file that is the same
 * point of the beat, its quietest, even if the tempo wanders. `beat` is in frames. */
double tx_ri_beat_start(const TxCorpus *corpus, TxSpan span, double beat);

#endif

/* Makes new sound with the auditory statistics of a recording (McDermott and Simoncelli 2011), with
 * the extensions and controls that Saulnier (2013) calls for.
 *
 *     auditory/    the paper's auditory model and statistics
 *     model/       all that is known of one sound: measuring, storing and transforming it
 *     descent/     the loss and its gradient
 *     synthesis/   one block of sound
 *     stream/      which blocks play, and ordering them ahead
 *     offline.h    for programs that work without a voice
 */
#ifndef TX_ENGINES_STATISTICAL_STATISTICAL_H
#define TX_ENGINES_STATISTICAL_STATISTICAL_H

#include "engines/engine.h"

extern const TxEngineClass tx_statistical_engine;

#endif

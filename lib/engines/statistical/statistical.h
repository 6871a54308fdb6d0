/* Makes new sound with the auditory statistics of a recording (McDermott and Simoncelli 2011), with
 * the mendings and controls that Saulnier (2013) calls for.
 *
 *     the model       bank, statistics, measure, paper; model, survey, fine, rhythm, study
 *     one block       cochlea, loss, modulation, goal, fit; sketch, synthesis, side; bend, block
 *     the stream      course, workshop, subject, performer (foresight and choice)
 */
#ifndef TX_ENGINES_STATISTICAL_STATISTICAL_H
#define TX_ENGINES_STATISTICAL_STATISTICAL_H

#include "engines/engine.h"

extern const TxEngineClass tx_statistical_engine;

#endif

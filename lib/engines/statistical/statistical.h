/* Makes new sound with the auditory statistics of a recording (McDermott and Simoncelli 2011), with
 * the mendings and controls that Saulnier (2013) calls for.
 *
 *     the paper's model   bank, statistics, measure, paper, insight
 *     ours                model, survey, fine, rhythm, study; bend changes it
 *     the descent         cochlea, loss, modulation, goal, fit
 *     one block           block, synthesis, shaping, sketch, scatter, side, waveform
 *     the stream          course, subject, workshop, performer (foresight and choice)
 */
#ifndef TX_ENGINES_STATISTICAL_STATISTICAL_H
#define TX_ENGINES_STATISTICAL_STATISTICAL_H

#include "engines/engine.h"

extern const TxEngineClass tx_statistical_engine;

#endif

/* The statistical engine for programs that work without a voice, which include nothing else of it:
 * the model of a corpus and its file, the paper's statistics, and how they vary. */
#ifndef TX_ENGINES_STATISTICAL_OFFLINE_H
#define TX_ENGINES_STATISTICAL_OFFLINE_H

#include "engines/statistical/auditory/variability.h"
#include "engines/statistical/model/corpus_model.h"

#endif

/* Plain measures of how one sound differs from another, taken from their analyses. */
#ifndef TEXTURE_ANALYZE_DIFFERENCES_H
#define TEXTURE_ANALYZE_DIFFERENCES_H

#include "corpus/corpus.h"

/* All are of B against A. A ratio is NAN where A gives too little to go on. */
typedef struct {
    double level_db;
    double spectrum_db; /* RMS distance of the long-term band spectra, with the level taken out */
    double onset_ratio; /* of plain onsets a second */
    double jump_ratio; /* of the larger changes of timbre, from one third of a second to the next */
} Differences;

/* Returns false when out of memory. */
bool differences_of(const TxCorpus *a, const TxCorpus *b, Differences *differences);

#endif

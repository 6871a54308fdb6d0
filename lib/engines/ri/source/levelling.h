/* Takes the steps out of a collage. Each piece is tilted, band by band, to meet its neighbours
 * halfway, and the whole to meet the blocks before and after it. */
#ifndef TX_ENGINES_RI_SOURCE_LEVELLING_H
#define TX_ENGINES_RI_SOURCE_LEVELLING_H

#include "engines/ri/source/collage.h"

/* Returns false when out of memory. */
bool tx_ri_level(const TxCorpus *corpus, const TxRiSegment *segment, const TxRiCollage *collage);

#endif

/* Takes the steps out of a collage. At each join, and where it meets the blocks before and after
 * it, both sides are tilted, band by band, to meet halfway. */
#ifndef TX_ENGINES_RI_SOURCE_LEVELLING_H
#define TX_ENGINES_RI_SOURCE_LEVELLING_H

#include "engines/ri/source/collage.h"

/* Returns false when out of memory. */
bool tx_ri_level(const TxCorpus *corpus, const TxRiSegment *segment, const TxRiCollage *collage);

#endif

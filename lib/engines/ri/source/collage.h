/* Decides where a fast block's events shall be: cuts its segment into pieces at quiet moments, and
 * joins them in a new order into a loop. The loop is only measured, and never heard. */
#ifndef TX_ENGINES_RI_SOURCE_COLLAGE_H
#define TX_ENGINES_RI_SOURCE_COLLAGE_H

#include "engines/ri/source/segment.h"

/* How long the loop is for a segment of `frames`. */
TxFrames tx_ri_collage_frames(TxFrames frames, int rate_hz);

/* `excerpt` covers the segment. Returns a new reference, or NULL when out of memory. */
TxBuffer *tx_ri_collage(const TxCorpus *corpus, const TxRiSegment *segment,
                        const TxExcerpt *excerpt, TxRandom *random);

#endif

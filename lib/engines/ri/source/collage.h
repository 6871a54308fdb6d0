/* Decides where a fast block's events shall be: cuts its segment into pieces at quiet moments or on
 * its beat, and joins them in a new order into a loop. The loop is measured, and never heard. */
#ifndef TX_ENGINES_RI_SOURCE_COLLAGE_H
#define TX_ENGINES_RI_SOURCE_COLLAGE_H

#include "engines/ri/source/segment.h"

/* How long the loop is for a segment of `frames`. */
TxFrames tx_ri_collage_frames(TxFrames frames, int rate_hz);

typedef struct {
    TxBuffer *loop;
    size_t count;
    TxRiPart *pieces; /* in their new order */
} TxRiCollage;

/* `excerpt` covers the segment. Returns false when out of memory. Either way, drop the reference to
 * the loop and free() the pieces. */
bool tx_ri_collage(const TxCorpus *corpus, const TxRiSegment *segment, const TxExcerpt *excerpt,
                   TxRandom *random, TxRiCollage *collage);

#endif

/* Which segment of a corpus each block models.
 *
 * Blocks come in passes. A pass cuts the corpus afresh into segments and takes each once, in a
 * shuffled order, so that slow change survives. Only the segments of one long event stay together.
 * A block's segment follows from its number alone, so blocks can be baked in any order and on any
 * machine. */
#ifndef TX_ENGINES_RI_SOURCE_SEGMENT_H
#define TX_ENGINES_RI_SOURCE_SEGMENT_H

#include "engines/ri/source/shuffle.h"
#include "engines/ri/synthesis/settings.h"

/* The paper's widest filter spans 0.45 s. Shorter files are left out. */
#define TX_RI_SHORTEST_S 0.6

/* One block fades into the next over the last so much of it. */
#define TX_RI_JOIN_S 0.03

/* The longest crossfade within a collage. */
#define TX_RI_FADE_S 0.04

typedef struct {
    TxSpan span;       /* within one file */
    TxRiTimbre entry;  /* halfway to the segment of the block before */
    TxRiTimbre exit;   /* and to that of the next */
    bool continues[2]; /* an event runs on from the block before, and into the next */
    int beats;         /* that it starts with, which leave a little over; or 0 */
} TxRiSegment;

typedef struct {
    size_t count;     /* in a pass; 0 if no file is long enough */
    TxFrames frames;  /* of all together */
    TxFrames longest; /* that any pass can have */
} TxRiPass;

TxRiPass tx_ri_pass(const TxCorpus *corpus, const TxRiSettings *settings);

/* How many beats a segment of `frames` gives its block, or 0 if that is not cut to a beat. */
int tx_ri_beats_in(const TxCorpus *corpus, const TxRiSettings *settings, TxFrames frames);

/* For a corpus that has segments. Returns false when out of memory. */
bool tx_ri_segment(const TxCorpus *corpus, const TxRiSettings *settings, uint64_t seed,
                   uint64_t number, TxRiSegment *segment);

#endif

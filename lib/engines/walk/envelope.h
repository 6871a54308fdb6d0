/* How a file with a beat rises and falls, hop by hop, in a few groups of neighbouring bands. */
#ifndef TX_ENGINES_WALK_ENVELOPE_H
#define TX_ENGINES_WALK_ENVELOPE_H

#include "engines/walk/atlas.h"

enum { TX_ENVELOPE_GROUPS = 4, TX_MAX_BAR_HOPS = 640 };

/* Lengths are hops. */
struct TxEnvelope {
    int8_t (*hops)[TX_ENVELOPE_GROUPS]; /* levels about their moving mean; NULL without a beat */
    long count;
    long period;
    long bar; /* a whole number of periods that makes about a second, or more */
};

/* Sets the atlas's `pulse`. Returns false when out of memory. */
bool tx_envelopes_trace(TxAtlas *atlas, TxTask *task);
void tx_envelopes_free(TxAtlas *atlas);

#endif

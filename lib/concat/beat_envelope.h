/* How a file with a beat rises and falls, hop by hop, in a few groups of neighbouring bands. */
#ifndef TX_CONCAT_BEAT_ENVELOPE_H
#define TX_CONCAT_BEAT_ENVELOPE_H

#include "concat/timbre_index.h"

enum { TX_ENVELOPE_GROUPS = 4, TX_MAX_BAR_HOPS = 640 };

/* Lengths are hops. */
struct TxBeatEnvelope {
    int8_t (*hops)[TX_ENVELOPE_GROUPS]; /* levels about their moving mean; NULL without a beat */
    long count;
    long beat;
    long bar; /* a whole number of beats that makes about a second, or more */
};

/* Sets the timbre index's `beat_envelopes`. Returns false when out of memory. */
bool tx_beat_envelopes_make(TxTimbreIndex *timbre_index, TxTask *task);
void tx_beat_envelopes_free(TxTimbreIndex *timbre_index);

#endif

/* The levels of a corpus's bands, from its analysis. */
#ifndef TX_ENGINES_RI_SOURCE_TIMBRE_H
#define TX_ENGINES_RI_SOURCE_TIMBRE_H

#include "corpus/corpus.h"

typedef struct {
    float bands[TX_BAND_COUNT]; /* dB */
} TxRiTimbre;

/* The mean over a span, and that of the hop at a position, which is clamped to the file's body. */
TxRiTimbre tx_ri_timbre(const TxCorpus *corpus, TxSpan span);
TxRiTimbre tx_ri_timbre_at(const TxCorpusFile *file, double position, int rate_hz);
/* The median over most of a second around a position, which short events do not move. */
TxRiTimbre tx_ri_trend(const TxCorpus *corpus, TxFrames position);
/* The median over the whole corpus. */
TxRiTimbre tx_ri_background(const TxCorpus *corpus);
/* The RMS of the differences in the bands. */
float tx_ri_distance_db(const TxRiTimbre *from, const TxRiTimbre *to);
/* Whether these levels are those of an event, which should not be cut. */
bool tx_ri_stands_out(const TxRiTimbre *timbre, const TxRiTimbre *background);

#endif

/* Turns a stream of samples, from a file or a live input, into features hop by hop. A hop is
 * reported as soon as its frame is complete, 11.5 ms after its centre. Only `new` allocates. */
#ifndef TX_ANALYSIS_HOP_ANALYSER_H
#define TX_ANALYSIS_HOP_ANALYSER_H

#include "analysis/features.h"

typedef struct TxAnalyser TxAnalyser;

/* Hop number `hop` is centred `hop` / TX_HOPS_PER_SECOND seconds into the stream. */
typedef void TxHopListener(void *context, size_t hop, const TxFeatures *features);

/* Returns NULL when out of memory. */
TxAnalyser *tx_analyser_new(int channels, int rate_hz, TxHopListener *listener, void *context);
void tx_analyser_free(TxAnalyser *analyser);

/* Takes one array of finite samples for each channel. How the stream is cut up changes nothing. */
void tx_analyser_feed(TxAnalyser *analyser, const float *const *channels, size_t frames);
/* Ends the stream, and reports the hops that are left: one at least, if there was none. */
void tx_analyser_finish(TxAnalyser *analyser);

#endif

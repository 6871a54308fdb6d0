/* The auditory statistics of sounds, for `texture analyze --statistics` and `texture compare`. */
#ifndef TEXTURE_STATISTICS_H
#define TEXTURE_STATISTICS_H

#include "corpus/corpus.h"
#include "engines/statistical/offline.h"

#include <jansson.h>

/* Measures the mean of the channels over a span, or over its first five minutes. `name` begins each
 * error. Free `measure->envelopes.samples` with free(). */
TxStatus measure_span(const TxCorpus *corpus, TxSpan span, const char *name,
                      TxPaperMeasure *measure, TxError *error);

/* Each file's statistics and homogeneity, and with several files their principal components, as
 * docs/statistical.md lays them out. Of several files, one that cannot be measured is left out. */
TxStatus statistics_of(const TxCorpus *corpus, json_t **statistics, TxError *error);
void print_statistics(const json_t *statistics);

#endif

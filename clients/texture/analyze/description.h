/* What `texture analyze` says of a corpus, in its three forms. */
#ifndef TEXTURE_DESCRIPTION_H
#define TEXTURE_DESCRIPTION_H

#include "corpus/layers.h"

#include <jansson.h>

/* For people: each file, and the range of each feature. */
TxStatus print_description(const TxLayers *layers, TxError *error);
/* A row for each grain. */
void print_grain_table(const TxCorpus *corpus);
/* Everything. Returns NULL when out of memory. */
json_t *describe_in_json(const TxLayers *layers);

#endif

/* Clicks and partials for the start of a block's descent, which keeps what it is given far more
 * readily than it finds it. They are drawn from a model's in short runs, in a new order. */
#ifndef TX_ENGINES_STATISTICAL_SYNTHESIS_DETAILS_H
#define TX_ENGINES_STATISTICAL_SYNTHESIS_DETAILS_H

#include "engines/statistical/synthesis/noise_shaping.h"

typedef struct {
    const TxModel *model; /* or NULL */
    double start_s;       /* the part of it that they are drawn from */
    double length_s;
    double speed; /* a factor on how quickly they follow each other */
    double share; /* of them that are played */
    double gain;  /* on their power */
    bool clicks;
    bool partials;
} TxDetailSource;

enum { TX_DETAIL_SOURCES = 2 }; /* the ends of a morph */

/* Adds them to `block`, over a noise of these `deviations`. `scratch` has a float for each bin.
 * Sets `*added` if there were any. Returns false when out of memory. */
bool tx_details_add(const TxFilterBank *bank, const TxDetailSource *sources,
                    const float *deviations, TxRandom *random, float *scratch, float complex *block,
                    bool *added);

#endif

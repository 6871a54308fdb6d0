/* A better start than plain noise. Envelopes with the target's statistics are found on their own,
 * which is cheap and far better behaved than finding a sound, and are then laid on the noise. */
#ifndef TX_ENGINES_STATISTICAL_SYNTHESIS_INITIAL_ENVELOPES_H
#define TX_ENGINES_STATISTICAL_SYNTHESIS_INITIAL_ENVELOPES_H

#include "base/random.h"
#include "engines/statistical/descent/fit.h"
#include "engines/statistical/model/rhythm.h"

typedef struct {
    float of[TX_MAX_BANDS][TX_MODULATION_BANDS];
} TxModulationShares;

typedef struct {
    const TxFilterBank *bank;
    TxFitChannel *channel; /* holds the objective, the noise and its envelopes */
    const TxEvents *events;
    const TxModulationShares *missing; /* of those, what the noise does not have yet */
    TxRandom *random; /* for fresh events, or NULL to go on from those that the block has */
    int evaluations;
    const TxDescender *descender;
} TxEnvelopeFit;

/* Fills `block`. Returns TX_INVALID if the loss is not a number. */
TxStatus tx_initial_envelopes(const TxEnvelopeFit *setup, float complex *block);

#endif

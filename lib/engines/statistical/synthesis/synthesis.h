/* Makes one period of a sound that has a texture's statistics. */
#ifndef TX_ENGINES_STATISTICAL_SYNTHESIS_SYNTHESIS_H
#define TX_ENGINES_STATISTICAL_SYNTHESIS_SYNTHESIS_H

#include "engines/statistical/descent/fit.h"
#include "engines/statistical/model/rhythm.h"
#include "engines/statistical/synthesis/details.h"

/* How many gradients each stage may take. */
typedef struct {
    int envelope_rounds[2]; /* rounds of envelopes alone */
    int all_bands;
    int paper_bands; /* after that, on the bands below 11 kHz alone */
    int side;
} TxEffort;

typedef struct {
    const TxFilterBank *bank;
    TxTexture *texture; /* with the bank's top and a power of 1; density is applied to it */
    double density;
    unsigned classes; /* without TX_STAT_POWER, the bands are equalised at the end instead */
    TxDetailSource details[TX_DETAIL_SOURCES];
    TxEffort effort;
    TxRandom random;
    TxDescender descender;

    /* A value for each bin, which the caller provides. */
    float complex *mid;
    float complex *side; /* NULL for mono */
    float *deviations;   /* of the noise that it starts from */
    float *scratch;
    TxEvents *events;

    TxFitChannel *channel; /* a new one for each try */
} TxSynthesis;

/* Fills the mid. TX_INVALID means that the descent diverged. */
TxStatus tx_synthesise(TxSynthesis *synthesis);

/* The rest is also for the side. This gives the channel the mid, and its envelopes. */
void tx_synthesis_forward(const TxSynthesis *synthesis);
/* Fills `scratch` with how far one unit of a variable should move each bin, so that a step does as
 * much to one band's statistics as to another's. `band_gains` may be NULL. */
void tx_synthesis_scales(const TxSynthesis *synthesis, const float *band_gains);

#endif

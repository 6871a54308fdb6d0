/* Makes one period of a sound that has a texture's statistics. */
#ifndef TX_ENGINES_STATISTICAL_SYNTHESIS_H
#define TX_ENGINES_STATISTICAL_SYNTHESIS_H

#include "engines/statistical/fit.h"
#include "engines/statistical/rhythm.h"
#include "engines/statistical/shaping.h"

/* How many gradients each stage may take. */
typedef struct {
    int sketches[2]; /* rounds of envelopes alone */
    int all_bands;
    int paper_bands; /* after that, on the bands below 11 kHz alone */
    int side;
} TxEffort;

typedef struct {
    const TxFilterBank *bank;
    TxTexture *texture; /* with the bank's top and a power of 1; density is applied to it */
    double density;
    unsigned classes; /* without TX_STAT_POWER, the bands are equalised at the end instead */
    TxEffort effort;
    TxRandom random;
    const TxTask *task;

    /* A value for each bin, which the caller provides. */
    float complex *middle;
    float complex *side; /* NULL for mono */
    float *deviations;   /* of the noise that it starts from */
    float *scratch;
    TxEvents *events;

    /* Made and freed by tx_synthesise(). */
    TxHearer *input_guide;
} TxSynthesis;

/* Fills the middle and the side. TX_INVALID means that the descent diverged. */
TxStatus tx_synthesise(TxSynthesis *synthesis);

/* The rest is for the stages. This has the ear hear the middle. */
void tx_synthesis_hear(const TxSynthesis *synthesis);
/* Fills `scratch` with how far one unit of a variable should move each bin, so that a step does as
 * much to one band's statistics as to another's. `band_gains` may be NULL. */
void tx_synthesis_scales(const TxSynthesis *synthesis, const float *band_gains);
/* A first side, with about the middle's power and none of the middle itself. */
TxStatus tx_scatter(TxSynthesis *synthesis);
/* The side, given the finished middle. */
TxStatus tx_synthesise_side(TxSynthesis *synthesis);

#endif

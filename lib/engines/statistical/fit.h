/* One descent over a block's spectrum, for all bands and classes at once, in place of the paper's
 * loop over bands (the single descent that Saulnier 2013, section 3.2.2, asks for). */
#ifndef TX_ENGINES_STATISTICAL_FIT_H
#define TX_ENGINES_STATISTICAL_FIT_H

#include "dsp/lbfgs.h"
#include "engines/statistical/loss.h"

/* A signal whose statistics are imposed, and the means to hear it. */
typedef struct {
    TxCochlea *cochlea;
    TxLoss *loss;
    TxGoal goal;
    float complex *block;
    float complex *envelopes;
    float complex *envelope_gradients;
} TxHearer;

/* Returns NULL when out of memory. */
TxHearer *tx_hearer_new(const TxFilterBank *bank);
void tx_hearer_free(TxHearer *input_guide);
/* Fills its envelopes from its block, for the bands of its goal. */
void tx_hearer_hear(TxHearer *input_guide, const TxFilterBank *bank);

/* With one ear, that hears `moving`. With two, they hear `fixed` plus and minus it. */
typedef struct {
    const TxFilterBank *bank;
    TxHearer *ears[2];
    const float complex *fixed;
    float complex *moving;
    const float *scales;        /* how far one unit of a variable moves each bin */
    float shared[TX_MAX_BANDS]; /* how two ears' envelopes should correlate */
} TxFit;

/* The loss of the TxFit `context` when `moving` is moved by `x`, as a TxDescent wants it. */
double tx_fit_loss(void *context, const float *x, float *gradient);
/* Moves `moving`. Returns TX_INVALID if the loss is not a number. */
TxStatus tx_fit_run(TxFit *fit, int evaluations, const TxTask *task);

/* The same for any loss, from variables at zero. Free `*x` with free(). */
TxStatus tx_descend(TxDescent descent, size_t size, float **x);

#endif

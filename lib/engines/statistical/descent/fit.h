/* One descent over a block's spectrum, for all bands and classes at once, in place of the paper's
 * loop over bands (the single descent that Saulnier 2013, section 3.2.2, asks for). */
#ifndef TX_ENGINES_STATISTICAL_DESCENT_FIT_H
#define TX_ENGINES_STATISTICAL_DESCENT_FIT_H

#include "dsp/lbfgs.h"
#include "engines/statistical/descent/loss.h"

/* A signal whose statistics are imposed, and the means to measure them. */
typedef struct {
    TxCochlea *cochlea;
    TxLoss *loss;
    TxObjective objective;
    float complex *block;
    float complex *envelopes;
    float complex *envelope_gradients;
} TxFitChannel;

/* Returns NULL when out of memory. */
TxFitChannel *tx_fit_channel_new(const TxFilterBank *bank);
void tx_fit_channel_free(TxFitChannel *channel);
/* Fills its envelopes from its block, for the bands of its objective. */
void tx_fit_channel_forward(TxFitChannel *channel, const TxFilterBank *bank);

/* The memory of a block's descents, which take turns with it. */
typedef struct {
    TxLbfgs *lbfgs;
    float *x;
    const TxTask *task;
} TxDescender;

/* Returns false when out of memory. Close it either way. */
bool tx_descender_open(TxDescender *descender, const TxFilterBank *bank, const TxTask *task);
void tx_descender_close(TxDescender *descender);
/* Moves `size` variables from zero, and leaves them in `x`. Returns TX_INVALID if the loss is not a
 * number. */
TxStatus tx_descend(const TxDescender *descender, TxDescent descent, size_t size);

/* With one channel, that is `moving`. With two, they are `fixed` plus and minus it. */
typedef struct {
    const TxFilterBank *bank;
    TxFitChannel *channels[2];
    const float complex *fixed;
    float complex *moving;
    const float *scales;        /* how far one unit of a variable moves each bin */
    float shared[TX_MAX_BANDS]; /* how two channels' envelopes should correlate */
    const TxDescender *descender;
} TxFit;

/* The loss of the TxFit `context` when `moving` is moved by `x`, as a TxDescent wants it. */
double tx_fit_loss(void *context, const float *x, float *gradient);
/* Moves `moving`, by tx_descend(). */
TxStatus tx_fit_run(TxFit *fit, int evaluations);

#endif

/* The model's filter bank and compression for a circular block, quick enough to descend through,
 * and the way back for a gradient.
 *
 * A block is a spectrum X of which the sound is Re sum X[f] exp(2 pi i f t / period). An envelope
 * is the half spectrum E of a real signal, with its mean at E[0] and nothing at the last bin. The
 * gradient for an envelope is the plain transform of the gradient for its samples. */
#ifndef TX_ENGINES_STATISTICAL_AUDITORY_COCHLEA_H
#define TX_ENGINES_STATISTICAL_AUDITORY_COCHLEA_H

#include "dsp/vector.h"
#include "engines/statistical/auditory/filter_shapes.h"

#include <complex.h>

typedef struct {
    size_t first; /* bin */
    size_t count;
    float *gains;
} TxBandFilter;

/* What the cochleas of one block share. It never changes. */
typedef struct {
    size_t length; /* envelope samples a period */
    size_t stride; /* bins from one band's envelope to the next */
    double step_hz;
    size_t bins; /* of the block */
    int bands;
    TxVectorPath path;
    float *positions; /* of each bin, on the scale of the bands */
    TxBandFilter filters[TX_MAX_BANDS];
} TxFilterBank;

/* `length` is a power of two, at least 512. Returns NULL when out of memory. */
TxFilterBank *tx_filter_bank_new(size_t length, double top_hz);
void tx_filter_bank_free(TxFilterBank *bank);
/* The mean product of two blocks' sounds in a band. */
double tx_band_product(const TxFilterBank *bank, int band, const float complex *a,
                       const float complex *b);

static inline double tx_band_power(const TxFilterBank *bank, int band, const float complex *block)
{
    return tx_band_product(bank, band, block, block);
}

/* Adds the gradient of the band's power, times `derivative`. */
void tx_band_power_gradient(const TxFilterBank *bank, int band, const float complex *block,
                            float derivative, float complex *gradient);

typedef struct TxCochlea TxCochlea;

/* The bank outlives it. Returns NULL when out of memory. */
TxCochlea *tx_cochlea_new(const TxFilterBank *bank);
void tx_cochlea_free(TxCochlea *cochlea);

/* What is added to the squared magnitude of a band of this power before it is compressed. The
 * paper adds nothing, but the gradient at zero would be infinite. */
float tx_cochlea_floor(double band_power);
void tx_cochlea_forward(TxCochlea *cochlea, int band, const float complex *block, float floor,
                        float complex *envelope);
/* Adds to `gradient` what follows from the envelope's, at the block that this band last took
 * forward. */
void tx_cochlea_backward(TxCochlea *cochlea, int band, const float complex *envelope_gradient,
                         float complex *gradient);

/* Only the first step forward, which is all that tx_cochlea_modulate() needs. */
void tx_cochlea_filter(TxCochlea *cochlea, int band, const float complex *block);
/* Adds the band that was last taken forward to `result`, with its compressed envelope multiplied by
 * the envelope `ratio`. With ratios of 1, all the bands add up to the block. */
void tx_cochlea_modulate(TxCochlea *cochlea, int band, const float complex *ratio,
                         float complex *result);

#endif

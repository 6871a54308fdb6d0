/* One row of a network's feature maps, from ReLU to its Gram matrix (Caracalla and Roebel 2020,
 * equation 2) and back. Features are floats in the order [column][filter]. */
#ifndef TX_ENGINES_RI_LOSS_GRAM_H
#define TX_ENGINES_RI_LOSS_GRAM_H

#include "dsp/matrix.h"

typedef struct {
    TxVectorPath path;
    int filters; /* a multiple of TX_MATRIX_WIDTH */
    int columns;
} TxRiGram;

/* The matrix is symmetric, so only the squares of 16 by 16 on and above its diagonal are computed
 * and kept. This is how many floats they take. */
size_t tx_ri_gram_size(int filters);
size_t tx_ri_gram_scratch_size(int filters);

/* Rectifies the features in place, and writes their Gram matrix. */
void tx_ri_gram_measure(const TxRiGram *gram, float *features, float *matrix);
/* The sum of the squares of the whole matrix. */
double tx_ri_gram_energy(const TxRiGram *gram, const float *matrix);

/* Returns the squared distance of the features' Gram matrix from `target`, and replaces the
 * features with a quarter of its gradient. */
double tx_ri_gram_compare(const TxRiGram *gram, float *features, const float *target,
                          float *scratch);

#endif

/* A network's convolution by FFT along the frequency axis, where its filters are longest.
 *
 * The transform covers all bins but the last, so that its size is a power of two, and so it gives
 * all rows of features but the last. Two real filters travel as one complex one. */
#ifndef TX_ENGINES_RI_SPECTRAL_H
#define TX_ENGINES_RI_SPECTRAL_H

#include "engines/ri/shape.h"

typedef struct TxRiSpectral TxRiSpectral;

/* `weights` are in the order [column][bin][plane][filter]. Returns NULL when out of memory. */
TxRiSpectral *tx_ri_spectral_new(const TxRiShape *shape, const TxRiLayout *layout,
                                 const float *weights, TxVectorPath path);
void tx_ri_spectral_free(TxRiSpectral *spectral);

/* In floats: what the object holds, the maps, and the step from one of their rows to the next. */
size_t tx_ri_spectral_size(const TxRiShape *shape, const TxRiLayout *layout);
size_t tx_ri_spectral_maps_size(const TxRiShape *shape, const TxRiLayout *layout);
size_t tx_ri_spectral_row_step(const TxRiShape *shape, const TxRiLayout *layout);

/* Writes the maps, each row in the order [place][filter]. */
void tx_ri_spectral_apply(TxRiSpectral *spectral, const float *image, float *maps);
/* Adds the image's gradient, given that of the maps, which it destroys. */
void tx_ri_spectral_pull_back(TxRiSpectral *spectral, float *maps, float *image_gradient);

#endif

/* A network's convolution by FFT along the frequency axis, where its filters are longest.
 *
 * The transform covers all bins but the last, so that its size is a power of two, and so it gives
 * all rows of features but the last. Two real filters travel as one complex one. */
#ifndef TX_ENGINES_RI_LOSS_FFT_CONVOLUTION_H
#define TX_ENGINES_RI_LOSS_FFT_CONVOLUTION_H

#include "engines/ri/loss/convolution.h"

typedef struct TxRiFftConvolution TxRiFftConvolution;

/* `weights` are in the order [column][bin][plane][filter]. Returns NULL when out of memory. */
TxRiFftConvolution *tx_ri_fft_convolution_new(const TxRiShape *shape, const TxRiLayout *layout,
                                              const float *weights, TxVectorPath path);
void tx_ri_fft_convolution_free(TxRiFftConvolution *convolution);

/* In floats: what the object holds, the maps, and the step from one of their rows to the next. */
size_t tx_ri_fft_convolution_size(const TxRiShape *shape, const TxRiLayout *layout);
size_t tx_ri_fft_convolution_maps_size(const TxRiShape *shape, const TxRiLayout *layout);
size_t tx_ri_fft_convolution_row_step(const TxRiShape *shape, const TxRiLayout *layout);

/* Writes the maps, each row in the order [place][filter]. */
void tx_ri_fft_convolution_apply(TxRiFftConvolution *convolution, const float *image, float *maps);
/* Adds the image's gradient, given that of the maps, which it destroys. */
void tx_ri_fft_convolution_backward(TxRiFftConvolution *convolution, float *maps,
                                    float *image_gradient);

#endif

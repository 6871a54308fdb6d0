/* The compressed RI spectrogram of Caracalla and Roebel (2020), equation 1, and its derivative. */
#ifndef TX_ENGINES_RI_LOSS_IMAGE_H
#define TX_ENGINES_RI_LOSS_IMAGE_H

#include "dsp/vector.h"

#include <stdbool.h>
#include <stddef.h>

/* An image is floats in the order [column][bin][plane]. Each channel of the sound gives two planes,
 * the real part and the imaginary. Sound is one channel after another, `frames` each. */
typedef struct {
    int channels;
    int frames;
    int window; /* columns are half a window apart */
    bool looped;
    int bins;
    int planes;
    int columns;           /* a loop repeats its first ones at the end, for filters to reach over */
    ptrdiff_t column_step; /* leaves zeros after each column, for vectors to reach into */
} TxRiLayout;

/* `frames` is a whole number of half windows, and `widest` is the most columns that a filter
 * covers. */
TxRiLayout tx_ri_layout(int channels, int frames, int window, bool looped, int widest);

static inline size_t tx_ri_image_size(const TxRiLayout *layout)
{
    return (size_t)layout->columns * (size_t)layout->column_step;
}

typedef struct TxRiImager TxRiImager;

/* Magnitudes of the STFT are taken relative to the largest in `reference`, which is not silent.
 * `compression` is the paper's C. Returns NULL when out of memory. */
TxRiImager *tx_ri_imager_new(const TxRiLayout *layout, const float *reference, float compression,
                             TxVectorPath path);
void tx_ri_imager_free(TxRiImager *imager);

/* The image of a sound, which lasts until the next call. */
const float *tx_ri_imager_draw(TxRiImager *imager, const float *sound);
/* Turns a gradient with respect to the latest image into one with respect to its sound. */
void tx_ri_imager_backward(TxRiImager *imager, const float *image_gradient, float *sound_gradient);

#endif

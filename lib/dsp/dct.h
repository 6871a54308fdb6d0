/* The discrete cosine transform. */
#ifndef TX_DSP_DCT_H
#define TX_DSP_DCT_H

#include <math.h>

/* The weight of value `index`, of `size`, in coefficient `order` of the orthonormal DCT-II. */
static inline double tx_dct_weight(int order, int index, int size)
{
    return sqrt((order ? 2.0 : 1.0) / size) * cos(M_PI * order * (index + 0.5) / size);
}

#endif

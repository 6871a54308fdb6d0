/* Arithmetic that vectorises, where the C library's would not. */
#ifndef TX_ENGINES_STATISTICAL_AUDITORY_FAST_MATH_H
#define TX_ENGINES_STATISTICAL_AUDITORY_FAST_MATH_H

#include "dsp/complex_vector.h"
#include "dsp/vector.h"

#include <stdint.h>
#include <string.h>

/* The polynomials are written in pairs of terms, so that a processor need not wait for one product
 * before it starts the next. Those for powers are Chebyshev fits. */

enum { TX_MANTISSA_BITS = 23 };

/* Splits a positive normal x into 2^octaves (1 + rest), with 1 + rest within a root of 2 of 1. */
TX_INLINE float tx_split_octaves(float x, float *rest)
{
    enum { ROOT_HALF_BITS = 0x3f3504f3 };
    int32_t bits;
    memcpy(&bits, &x, sizeof bits);
    const int32_t octaves = (bits - ROOT_HALF_BITS) >> TX_MANTISSA_BITS;
    bits -= octaves * (1 << TX_MANTISSA_BITS);
    memcpy(&x, &bits, sizeof x);
    *rest = x - 1;
    return (float)octaves;
}

/* For x from -126 to 127. */
TX_INLINE float tx_two_to(float x)
{
    const int32_t biased = (int32_t)(x + 127.5F);
    const float v = x + 127 - (float)biased;
    const int32_t bits = biased << TX_MANTISSA_BITS;
    memcpy(&x, &bits, sizeof x);
    return x *
           (1 + v * 0.69312105F + v * v * (0.24022349F + v * 0.05592198F + v * v * 0.00966637F));
}

/* A positive normal x to a power between -1 and 1, within 20 parts in a million. */
TX_INLINE float tx_power_of(float x, float exponent)
{
    float u;
    const float octaves = tx_split_octaves(x, &u);
    const float uu = u * u;
    const float slope = 1.44270044F - u * 0.72119575F +
                        uu * (0.47992557F - u * 0.36692577F + uu * (0.31689819F - u * 0.20228926F));
    return tx_two_to(exponent * (octaves + u * slope));
}

/* x to the power -0.85, which times x is the cochlea's compression of a power; within 50 parts in a
 * million. Its two halves do not wait for each other. */
TX_INLINE float tx_compression_ratio(float x)
{
    float u;
    const float octaves = tx_split_octaves(x, &u);
    const float uu = u * u;
    return tx_two_to(-0.85F * octaves) *
           (1.00001773F - u * 0.84950340F +
            uu * (0.78300474F - u * 0.76709317F + uu * (0.81387445F - u * 0.58334007F)));
}

/* cos(x pi / 2) for x from -1 to 1, by Taylor's series, within a millionth. */
TX_INLINE float tx_cosine_lobe(float x)
{
    const float u = x * x;
    return 1 - u * 1.23370055F +
           u * u * (0.25366951F - u * 0.02086348F + u * u * (0.00091926F - u * 0.00002520F));
}

#endif

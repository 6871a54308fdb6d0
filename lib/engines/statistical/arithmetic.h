/* Arithmetic that vectorises, where the C library's would not. */
#ifndef TX_ENGINES_STATISTICAL_ARITHMETIC_H
#define TX_ENGINES_STATISTICAL_ARITHMETIC_H

#include "dsp/vector.h"

#include <complex.h>
#include <stdint.h>
#include <string.h>

/* x to a power between -1 and 1, for a positive normal x, within 20 parts in a million. */
TX_INLINE float tx_power_of(float x, float exponent)
{
    enum { ROOT_HALF_BITS = 0x3f3504f3, MANTISSA_BITS = 23 };
    int32_t bits;
    memcpy(&bits, &x, sizeof bits);
    const int32_t octaves = (bits - ROOT_HALF_BITS) >> MANTISSA_BITS;
    bits -= octaves * (1 << MANTISSA_BITS);
    memcpy(&x, &bits, sizeof x);

    /* Both polynomials are Chebyshev fits: of log2(1 + u) / u, and of exp2(v) for |v| <= 1/2. */
    const float u = x - 1;
    const float logarithm =
        u * (1.44270044F +
             u * (-0.72119575F +
                  u * (0.47992557F + u * (-0.36692577F + u * (0.31689819F + u * -0.20228926F)))));
    const float scaled = exponent * ((float)octaves + logarithm);
    const int32_t whole = (int32_t)(scaled + 128.5F) - 128;
    const float v = scaled - (float)whole;
    x = 1.00000000F + v * (0.69312105F + v * (0.24022349F + v * (0.05592198F + v * 0.0096663685F)));

    memcpy(&bits, &x, sizeof bits);
    bits += whole * (1 << MANTISSA_BITS);
    memcpy(&x, &bits, sizeof x);
    return x;
}

static inline float tx_squared(float complex z)
{
    return crealf(z) * crealf(z) + cimagf(z) * cimagf(z);
}

#endif

/* What a Kaiser window is made of. */
#ifndef TX_DSP_BESSEL_H
#define TX_DSP_BESSEL_H

/* The modified Bessel function of the first kind and order zero, by its series. */
static inline double tx_bessel_i0(double x)
{
    double term = 1;
    double sum = 1;
    for (int k = 1; term > 1e-9 * sum; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

#endif

/* Loops over complex numbers. The compiler would take the numbers apart across a whole vector and
 * put them together again, which costs more than the arithmetic; these shuffle within its halves,
 * which is quick on every path. An output may be one of the inputs. */
#ifndef TX_DSP_COMPLEX_VECTOR_H
#define TX_DSP_COMPLEX_VECTOR_H

#include "dsp/vector.h"

#include <complex.h>

/* Four complex numbers, or eight floats, from an address on. */
#define TX_AT(address) (*(TxEight *)(address))

/* The parts of eight numbers, in the order 0 1 4 5 2 3 6 7, and the way back. */
#define TX_REALS(first, last) __builtin_shufflevector(first, last, 0, 2, 8, 10, 4, 6, 12, 14)
#define TX_IMAGINARIES(first, last) __builtin_shufflevector(first, last, 1, 3, 9, 11, 5, 7, 13, 15)
#define TX_FIRST_FOUR(x, y) __builtin_shufflevector(x, y, 0, 8, 1, 9, 4, 12, 5, 13)
#define TX_LAST_FOUR(x, y) __builtin_shufflevector(x, y, 2, 10, 3, 11, 6, 14, 7, 15)

/* The products of four numbers with four `turns`, whose imaginary parts are times `sign`. */
#define TX_ROTATED(z, turns, sign)                                       \
    ((z)*__builtin_shufflevector(turns, turns, 0, 0, 2, 2, 4, 4, 6, 6) + \
     __builtin_shufflevector(z, z, 1, 0, 3, 2, 5, 4, 7, 6) *             \
         __builtin_shufflevector(turns, turns, 1, 1, 3, 3, 5, 5, 7, 7) * \
         ((sign) * (TxEight){-1, 1, -1, 1, -1, 1, -1, 1}))

static inline float tx_squared(float complex z)
{
    return crealf(z) * crealf(z) + cimagf(z) * cimagf(z);
}

/* The plain product; C's own also looks for infinities, slowly. */
static inline float complex tx_times(float complex a, float complex b)
{
    return CMPLXF(crealf(a) * crealf(b) - cimagf(a) * cimagf(b),
                  crealf(a) * cimagf(b) + cimagf(a) * crealf(b));
}

/* product = gains z */
void tx_complex_scale(TxVectorPath path, float complex *product, const float complex *z,
                      const float *gains, size_t count);
/* sum = start + gains z */
void tx_complex_add_scaled(TxVectorPath path, float complex *sum, const float complex *start,
                           const float complex *z, const float *gains, size_t count);
/* sum += factor gains^2 z */
void tx_complex_add_twice_scaled(TxVectorPath path, float complex *sum, const float complex *z,
                                 const float *gains, float factor, size_t count);
/* The sum of gains^2 Re(a conj(b)). */
float tx_complex_scaled_dot(TxVectorPath path, const float complex *a, const float complex *b,
                            const float *gains, size_t count);
/* powers = |z|^2 + floor, for a multiple of 8 of them. */
void tx_complex_powers(TxVectorPath path, float *powers, const float complex *z, float floor,
                       size_t count);

#endif

#include "dsp/complex_vector.h"

/* Between the order of TX_REALS() and the plain one, either way. */
#define REORDER(x) __builtin_shufflevector(x, x, 0, 1, 4, 5, 2, 3, 6, 7)

TX_KERNEL(scale, (float complex *product, const float complex *z, const float *gains, size_t count),
          (product, z, gains, count))
{
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const TxEight gain = REORDER(TX_AT(gains + i));
        TX_AT(product + i) = TX_FIRST_FOUR(gain, gain) * TX_AT(z + i);
        TX_AT(product + i + 4) = TX_LAST_FOUR(gain, gain) * TX_AT(z + i + 4);
    }
    for (; i < count; i++)
        product[i] = gains[i] * z[i];
}

TX_KERNEL(add_scaled,
          (float complex *sum, const float complex *start, const float complex *z,
           const float *gains, size_t count),
          (sum, start, z, gains, count))
{
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const TxEight gain = REORDER(TX_AT(gains + i));
        TX_AT(sum + i) = TX_AT(start + i) + TX_FIRST_FOUR(gain, gain) * TX_AT(z + i);
        TX_AT(sum + i + 4) = TX_AT(start + i + 4) + TX_LAST_FOUR(gain, gain) * TX_AT(z + i + 4);
    }
    for (; i < count; i++)
        sum[i] = start[i] + gains[i] * z[i];
}

TX_KERNEL(add_twice_scaled,
          (float complex *sum, const float complex *z, const float *gains, float factor,
           size_t count),
          (sum, z, gains, factor, count))
{
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const TxEight squares = factor * TX_AT(gains + i) * TX_AT(gains + i);
        const TxEight gain = REORDER(squares);
        TX_AT(sum + i) += TX_FIRST_FOUR(gain, gain) * TX_AT(z + i);
        TX_AT(sum + i + 4) += TX_LAST_FOUR(gain, gain) * TX_AT(z + i + 4);
    }
    for (; i < count; i++)
        sum[i] += factor * gains[i] * gains[i] * z[i];
}

TX_KERNEL(scaled_dot,
          (const float complex *a, const float complex *b, const float *gains, size_t count,
           float *sum),
          (a, b, gains, count, sum))
{
    TxEight sums = {0};
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const TxEight first = TX_AT(a + i) * TX_AT(b + i);
        const TxEight last = TX_AT(a + i + 4) * TX_AT(b + i + 4);
        const TxEight gain = REORDER(TX_AT(gains + i));
        sums += gain * gain * (TX_REALS(first, last) + TX_IMAGINARIES(first, last));
    }
    const TxFour four = TX_HALVE(sums);
    *sum = four[0] + four[1] + four[2] + four[3];
    for (; i < count; i++)
        *sum += gains[i] * gains[i] * (crealf(a[i]) * crealf(b[i]) + cimagf(a[i]) * cimagf(b[i]));
}

TX_KERNEL(find_powers, (float *powers, const float complex *z, float floor, size_t count),
          (powers, z, floor, count))
{
    for (size_t i = 0; i < count; i += 8) {
        const TxEight first = TX_AT(z + i) * TX_AT(z + i);
        const TxEight last = TX_AT(z + i + 4) * TX_AT(z + i + 4);
        const TxEight power = TX_REALS(first, last) + TX_IMAGINARIES(first, last) + floor;
        TX_AT(powers + i) = REORDER(power);
    }
}

void tx_complex_scale(TxVectorPath path, float complex *product, const float complex *z,
                      const float *gains, size_t count)
{
    scale[path](product, z, gains, count);
}

void tx_complex_add_scaled(TxVectorPath path, float complex *sum, const float complex *start,
                           const float complex *z, const float *gains, size_t count)
{
    add_scaled[path](sum, start, z, gains, count);
}

void tx_complex_add_twice_scaled(TxVectorPath path, float complex *sum, const float complex *z,
                                 const float *gains, float factor, size_t count)
{
    add_twice_scaled[path](sum, z, gains, factor, count);
}

float tx_complex_scaled_dot(TxVectorPath path, const float complex *a, const float complex *b,
                            const float *gains, size_t count)
{
    float sum = 0;
    scaled_dot[path](a, b, gains, count, &sum);
    return sum;
}

void tx_complex_powers(TxVectorPath path, float *powers, const float complex *z, float floor,
                       size_t count)
{
    find_powers[path](powers, z, floor, count);
}

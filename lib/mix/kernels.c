#include "mix/kernels.h"

TX_KERNEL(add_along, (float *sum, const float *samples, TxLine gain, int count),
          (sum, samples, gain, count))
{
    if (gain.slope == 0) {
#pragma omp simd
        for (int i = 0; i < count; i++)
            sum[i] += samples[i] * gain.start;
        return;
    }
#pragma omp simd
    for (int i = 0; i < count; i++)
        sum[i] += samples[i] * tx_line_at(gain, i);
}

TX_KERNEL(add_shaped, (float *sum, const float *samples, const float *envelope, int count),
          (sum, samples, envelope, count))
{
#pragma omp simd
    for (int i = 0; i < count; i++)
        sum[i] += samples[i] * envelope[i];
}

TX_KERNEL(scale_along, (float *samples, TxLine gain, int count), (samples, gain, count))
{
#pragma omp simd
    for (int i = 0; i < count; i++)
        samples[i] *= tx_line_at(gain, i);
}

/* sin(x pi / 2) from 0 to 1, within 2e-6: Taylor's series, its last term trimmed to end at 1. */
TX_INLINE float quarter_sine(float x)
{
    const float square = x * x;
    return x * (1.5707963F +
                square * (-0.6459641F +
                          square * (0.07969263F + square * (-0.004681754F + square * 1.569e-4F))));
}

/* Two sounds that correlate by r, at gains a and b, have the power a² + b² + 2rab. Dividing the
 * sine and the cosine by its root keeps the sum at 1. */
TX_KERNEL(fade, (float *envelope, TxLine progress, float correlation, int count),
          (envelope, progress, correlation, count))
{
    if (correlation == 0) {
#pragma omp simd
        for (int i = 0; i < count; i++)
            envelope[i] *= quarter_sine(tx_line_at(progress, i));
        return;
    }
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const float x = tx_line_at(progress, i);
        const float own = quarter_sine(x);
        envelope[i] *= own / sqrtf(1 + 2 * correlation * own * quarter_sine(1 - x));
    }
}

TX_KERNEL(add_windowed,
          (float *const sums[2], const float gains[2], const float *samples, TxLine rise,
           TxLine fall, int count),
          (sums, gains, samples, rise, fall, count))
{
    float *first = sums[0];
    float *second = sums[1];
    const float first_gain = gains[0];
    const float second_gain = gains[1];
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const float up = tx_line_at(rise, i);
        const float down = tx_line_at(fall, i);
        const float x = up < down ? up : down;
        const float sample = samples[i] * (x * x) * (3 - 2 * x);
        first[i] += sample * first_gain;
        second[i] += sample * second_gain;
    }
}

TX_KERNEL(add_energy, (float *energy, const float *samples, int count), (energy, samples, count))
{
    /* Several sums side by side, so that no addition waits for the one before. */
    enum { WIDTH = 32 };
    float sums[WIDTH] = {0};
    int i = 0;
    for (; i + WIDTH <= count; i += WIDTH)
#pragma GCC unroll 32
        for (int j = 0; j < WIDTH; j++)
            sums[j] += samples[i + j] * samples[i + j];
    float sum = 0;
    for (; i < count; i++)
        sum += samples[i] * samples[i];
#pragma omp simd reduction(+ : sum)
    for (int j = 0; j < WIDTH; j++)
        sum += sums[j];
    *energy += sum;
}

TX_KERNEL(find_over, (bool *over, const float *samples, int count), (over, samples, count))
{
    int found = 0;
#pragma omp simd reduction(| : found)
    for (int i = 0; i < count; i++)
        found |= !(fabsf(samples[i]) <= 1);
    *over |= found;
}

TxKernels tx_kernels(TxVectorPath path)
{
    return (TxKernels){add_along[path],    add_shaped[path], scale_along[path], fade[path],
                       add_windowed[path], add_energy[path], find_over[path],   path};
}

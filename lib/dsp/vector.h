/* Kernels are written once, in plain C that vectorises, and compiled once for each instruction
 * set. An object asks for the best path when it is made, and calls `kernel[path](...)`. */
#ifndef TX_DSP_VECTOR_H
#define TX_DSP_VECTOR_H

#include <stddef.h>

/* On arm64 the portable path is the NEON one. */
typedef enum { TX_PORTABLE, TX_AVX2, TX_VECTOR_PATHS } TxVectorPath;

/* The widest path that this processor runs; it runs all narrower ones too. The environment
 * variable TEXTURED_VECTOR can choose "portable" instead. */
TxVectorPath tx_vector_path(void);

#define TX_INLINE static inline __attribute__((always_inline))

#if defined(__x86_64__)
#define TX_TARGET_AVX2 __attribute__((target("avx2,fma")))
#else
#define TX_TARGET_AVX2
#endif

/* For sums across a vector, at which the compiler is slow. These may point at any float. */
typedef float TxFour __attribute__((vector_size(16), aligned(4), may_alias));
typedef float TxEight __attribute__((vector_size(32), aligned(4), may_alias));

/* The sum of the two halves. A function could not take a TxEight on the portable path. */
#define TX_HALVE(eight)                                  \
    (__builtin_shufflevector(eight, eight, 0, 1, 2, 3) + \
     __builtin_shufflevector(eight, eight, 4, 5, 6, 7))

/* The sum of the elements of each. */
TX_INLINE TxFour tx_totals(TxFour a, TxFour b, TxFour c, TxFour d)
{
    const TxFour ab =
        __builtin_shufflevector(a, b, 0, 1, 4, 5) + __builtin_shufflevector(a, b, 2, 3, 6, 7);
    const TxFour cd =
        __builtin_shufflevector(c, d, 0, 1, 4, 5) + __builtin_shufflevector(c, d, 2, 3, 6, 7);
    return __builtin_shufflevector(ab, cd, 0, 2, 4, 6) +
           __builtin_shufflevector(ab, cd, 1, 3, 5, 7);
}

/* Defines the table `name` of one function for each path. Mark loops with `#pragma omp simd`.
 *
 *     TX_KERNEL(scale, (float *x, float gain, int count), (x, gain, count))
 *     {
 *         ...
 *     }
 */
/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are parameter lists. */
#define TX_KERNEL(name, parameters, arguments)                                             \
    TX_INLINE void name##_body parameters;                                                 \
    static void name##_portable parameters                                                 \
    {                                                                                      \
        name##_body arguments;                                                             \
    }                                                                                      \
    TX_TARGET_AVX2 static void name##_avx2 parameters                                      \
    {                                                                                      \
        name##_body arguments;                                                             \
    }                                                                                      \
    static void(*const name[TX_VECTOR_PATHS]) parameters = {name##_portable, name##_avx2}; \
    TX_INLINE void name##_body parameters
/* NOLINTEND(bugprone-macro-parentheses) */

/* The inner product, on the path of the kernel that it is used in, or else on the portable one. */
TX_INLINE float tx_dot(const float *a, const float *b, size_t count)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

#endif

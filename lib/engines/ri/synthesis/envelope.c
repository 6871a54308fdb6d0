#include "engines/ri/synthesis/envelope.h"

#include "dsp/matrix.h"
#include "engines/ri/loss/stft.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Keeps silence from dividing by zero; whitened sound has powers near the size of the window. */
static const float LEAST_POWER = 1e-9F;
/* A direction in the stereo field that is 40 dB weaker than the other is not raised. */
static const float LEAST_SHARE = 1e-4F;
/* The weight of the bins on either side in a patch: the square of theirs in a Hann window's
 * transform. Equal weights would fill the gaps between partials, and leave each bin to chance. */
static const float SIDE_WEIGHT = 0.25F;

/* The symmetric matrix [left both; both right], for each bin. */
typedef struct {
    float *left;
    float *both;
    float *right;
} Covariances;

typedef struct {
    TxRiStft stft;
    int bins;
    float *spectra[2];
    Covariances wanted; /* each has a spare bin on either side */
    Covariances found;
} Patches;

TX_KERNEL(multiply_out, (const float *left, const float *right, Covariances out, int bins),
          (left, right, out, bins))
{
#pragma omp simd
    for (int i = 0; i < bins; i++) {
        const ptrdiff_t real = 2 * (ptrdiff_t)i;
        out.left[i] = left[real] * left[real] + left[real + 1] * left[real + 1];
        out.both[i] = left[real] * right[real] + left[real + 1] * right[real + 1];
        out.right[i] = right[real] * right[real] + right[real + 1] * right[real + 1];
    }
}

TX_INLINE float over_patch(const float *values, int bin)
{
    return values[bin] + SIDE_WEIGHT * (values[bin - 1] + values[bin + 1]);
}

/* The square root of a covariance C is (C + s I) / sqrt(trace + 2 s), where s² is its determinant,
 * and the inverse of that root is its adjugate over s. Each bin's pair of channels is multiplied by
 * the inverse root of what was found, and then by the root of what is wanted. */
TX_KERNEL(reshape, (float *left, float *right, Covariances wanted, Covariances found, int bins),
          (left, right, wanted, found, bins))
{
#pragma omp simd
    for (int i = 0; i < bins; i++) {
        const float floor =
            LEAST_POWER + LEAST_SHARE * (over_patch(found.left, i) + over_patch(found.right, i));
        const float found_left = over_patch(found.left, i) + floor;
        const float found_both = over_patch(found.both, i);
        const float found_right = over_patch(found.right, i) + floor;
        const float found_s = sqrtf(found_left * found_right - found_both * found_both);
        const float want_left = over_patch(wanted.left, i);
        const float want_both = over_patch(wanted.both, i);
        const float want_right = over_patch(wanted.right, i);
        const float want_s = sqrtf(fabsf(want_left * want_right - want_both * want_both));
        const float gain =
            1 / (found_s * sqrtf((found_left + found_right + 2 * found_s) *
                                 (want_left + want_right + 2 * want_s + LEAST_POWER)));
#pragma GCC unroll 2
        for (int part = 0; part < 2; part++) {
            const ptrdiff_t at = 2 * (ptrdiff_t)i + part;
            const float a = gain * ((found_right + found_s) * left[at] - found_both * right[at]);
            const float b = gain * ((found_left + found_s) * right[at] - found_both * left[at]);
            left[at] = (want_left + want_s) * a + want_both * b;
            right[at] = (want_right + want_s) * b + want_both * a;
        }
    }
}

/* Mono is stereo with a silent right channel. */
static void measure(Patches *patches, const TxRiLayout *layout, const float *sound, int column,
                    Covariances out, TxVectorPath path)
{
    for (int channel = 0; channel < layout->channels; channel++)
        tx_ri_stft_read(&patches->stft, sound + channel * layout->frames, column,
                        patches->spectra[channel]);
    multiply_out[path](patches->spectra[0], patches->spectra[1], out, patches->bins);
}

static void impose(Patches *patches, const TxRiLayout *layout, const float *guide,
                   const float *sound, float *result, TxVectorPath path)
{
    const int window = patches->stft.size;
    for (int column = 0; column < layout->frames / (window / 2); column++) {
        measure(patches, layout, guide, column, patches->wanted, path);
        measure(patches, layout, sound, column, patches->found, path);
        reshape[path](patches->spectra[0], patches->spectra[1], patches->wanted, patches->found,
                      patches->bins);
        for (int channel = 0; channel < layout->channels; channel++)
            tx_ri_stft_add(&patches->stft, patches->spectra[channel], 1.0F / (float)window, column,
                           result + channel * layout->frames);
    }
}

bool tx_ri_envelope_impose(const TxRiLayout *layout, int window, const float *guide, float *sound,
                           TxVectorPath path)
{
    const size_t size = (size_t)layout->channels * (size_t)layout->frames;
    const int bins = window / 2 + 1;
    const size_t step = tx_matrix_padded(bins + 2);
    float *result = tx_fft_allocate(size, sizeof(float));
    float *memory = tx_fft_allocate(10 * step, sizeof(float));
    Patches patches = {.bins = bins};
    const bool ready =
        tx_ri_stft_open(&patches.stft, TX_RI_SINE, window, layout->frames) && result && memory;
    if (ready) {
        float *rows = memory + 4 * step + 1;
        patches.spectra[0] = memory;
        patches.spectra[1] = memory + 2 * step;
        patches.wanted = (Covariances){rows, rows + step, rows + 2 * step};
        patches.found = (Covariances){rows + 3 * step, rows + 4 * step, rows + 5 * step};
        impose(&patches, layout, guide, sound, result, path);
        memcpy(sound, result, size * sizeof *sound);
    }
    tx_ri_stft_close(&patches.stft);
    free(memory);
    free(result);
    return ready;
}

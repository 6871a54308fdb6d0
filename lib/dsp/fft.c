#include "dsp/fft.h"

#include "dsp/complex_vector.h"

#include <fftw3.h>
#include <math.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64 };

struct TxFft {
    TxFftKind kind;
    fftwf_plan plan;
    /* Only if it is packed. */
    size_t half;
    float complex *twiddles; /* for the bins from 1 to half / 2 */
    TxVectorPath path;
};

void *tx_fft_allocate(size_t count, size_t item_size)
{
    if (count > SIZE_MAX / 2 / item_size)
        return NULL;
    const size_t bytes = (count * item_size / ALIGNMENT + 1) * ALIGNMENT;
    void *memory = aligned_alloc(ALIGNMENT, bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

/* FFTW_MEASURE picks by the clock, so its results differ from run to run. FFTW_ESTIMATE looks
 * only at how the arrays are aligned, and never touches them. */
static fftwf_plan plan(TxFftKind kind, fftwf_iodim points, int columns, void *input, void *output)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fftwf_make_planner_thread_safe);
    if (kind == TX_FFT_REAL_FORWARD)
        return fftwf_plan_dft_r2c_1d(points.n, input, output, FFTW_ESTIMATE);
    if (kind == TX_FFT_REAL_INVERSE)
        return fftwf_plan_dft_c2r_1d(points.n, input, output, FFTW_ESTIMATE);
    return fftwf_plan_guru_dft(1, &points, 1, &(fftwf_iodim){columns, 1, 1}, input, output,
                               kind == TX_FFT_FORWARD ? FFTW_FORWARD : FFTW_BACKWARD,
                               FFTW_ESTIMATE);
}

TxFft *tx_fft_new_columns(TxFftKind kind, size_t size, size_t columns, size_t input_stride,
                          size_t output_stride)
{
    TxFft *fft = calloc(1, sizeof *fft);
    void *input = fftwf_alloc_complex(size * input_stride);
    void *output = fftwf_alloc_complex(size * output_stride);
    const fftwf_iodim points = {(int)size, (int)input_stride, (int)output_stride};
    if (fft && input && output)
        *fft = (TxFft){.kind = kind, .plan = plan(kind, points, (int)columns, input, output)};
    fftwf_free(input);
    fftwf_free(output);
    if (fft && fft->plan)
        return fft;
    free(fft);
    return NULL;
}

TxFft *tx_fft_new(TxFftKind kind, size_t size)
{
    return tx_fft_new_columns(kind, size, 1, 1, 1);
}

TxFft *tx_fft_new_packed(TxFftKind kind, size_t size)
{
    const double sign = kind == TX_FFT_REAL_FORWARD ? -1 : 1;
    TxFft *fft = tx_fft_new(sign < 0 ? TX_FFT_FORWARD : TX_FFT_INVERSE, size / 2);
    float complex *twiddles = tx_fft_allocate(size / 4, sizeof *twiddles);
    if (!fft || !twiddles) {
        tx_fft_free(fft);
        free(twiddles);
        return NULL;
    }
    *fft = (TxFft){kind, fft->plan, size / 2, twiddles, tx_vector_path()};
    const double complex step = cexp(sign * 2 * M_PI * I / (double)size);
    double complex turn = sign * I * step;
    for (size_t i = 0; i < size / 4; i++, turn *= step)
        twiddles[i] = (float complex)turn;
    return fft;
}

void tx_fft_free(TxFft *fft)
{
    if (!fft)
        return;
    fftwf_destroy_plan(fft->plan);
    free(fft->twiddles);
    free(fft);
}

/* The conjugates of four numbers, in reverse. */
#define MIRRORED(z) \
    (__builtin_shufflevector(z, z, 6, 7, 4, 5, 2, 3, 0, 1) * (TxEight){1, -1, 1, -1, 1, -1, 1, -1})

/* Between the spectrum of a real signal and that of its even samples plus i times its odd ones, in
 * place, but for the bins at the ends (Cooley, Lewis and Welch 1970). */
TX_KERNEL(repack, (float complex *z, const float complex *twiddles, size_t half, float gain),
          (z, twiddles, half, gain))
{
    for (size_t i = 0; i < half / 2; i += 4) {
        const TxEight low = gain * TX_AT(z + 1 + i);
        const TxEight high = gain * MIRRORED(TX_AT(z + half - 4 - i));
        const TxEight difference = low - high;
        const TxEight odd = TX_ROTATED(difference, TX_AT(twiddles + i), 1.0F);
        const TxEight mirror = low + high - odd;
        TX_AT(z + 1 + i) = low + high + odd;
        TX_AT(z + half - 4 - i) = MIRRORED(mirror);
    }
}

static void run_packed(const TxFft *fft, float complex *input, float complex *output)
{
    if (fft->kind == TX_FFT_REAL_FORWARD) {
        fftwf_execute_dft(fft->plan, input, output);
        repack[fft->path](output, fft->twiddles, fft->half, 0.5F);
        output[fft->half] = crealf(output[0]) - cimagf(output[0]);
        output[0] = crealf(output[0]) + cimagf(output[0]);
        return;
    }
    const float last = crealf(input[fft->half]);
    input[0] = CMPLXF(crealf(input[0]) + last, crealf(input[0]) - last);
    repack[fft->path](input, fft->twiddles, fft->half, 1);
    fftwf_execute_dft(fft->plan, input, output);
}

void tx_fft_run(const TxFft *fft, void *input, void *output)
{
    if (fft->twiddles)
        run_packed(fft, input, output);
    else if (fft->kind == TX_FFT_REAL_FORWARD)
        fftwf_execute_dft_r2c(fft->plan, input, output);
    else if (fft->kind == TX_FFT_REAL_INVERSE)
        fftwf_execute_dft_c2r(fft->plan, input, output);
    else
        fftwf_execute_dft(fft->plan, input, output);
}

size_t tx_fft_good_size(size_t size)
{
    for (size_t candidate = size > 2 ? size + size % 2 : 2;; candidate += 2) {
        size_t rest = candidate;
        for (size_t factor = 2; factor <= 5; factor++)
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1)
            return candidate;
    }
}

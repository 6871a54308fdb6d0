#include "dsp/fft.h"

#include <fftw3.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64 };

struct TxFft {
    TxFftKind kind;
    fftwf_plan plan;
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
static fftwf_plan plan(TxFftKind kind, int size, void *input, void *output)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fftwf_make_planner_thread_safe);
    if (kind == TX_FFT_REAL_FORWARD)
        return fftwf_plan_dft_r2c_1d(size, input, output, FFTW_ESTIMATE);
    if (kind == TX_FFT_REAL_INVERSE)
        return fftwf_plan_dft_c2r_1d(size, input, output, FFTW_ESTIMATE);
    return fftwf_plan_dft_1d(size, input, output,
                             kind == TX_FFT_FORWARD ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE);
}

TxFft *tx_fft_new(TxFftKind kind, size_t size)
{
    TxFft *fft = calloc(1, sizeof *fft);
    void *input = fftwf_alloc_complex(size);
    void *output = fftwf_alloc_complex(size);
    if (fft && input && output)
        *fft = (TxFft){kind, plan(kind, (int)size, input, output)};
    fftwf_free(input);
    fftwf_free(output);
    if (fft && fft->plan)
        return fft;
    free(fft);
    return NULL;
}

void tx_fft_free(TxFft *fft)
{
    if (fft)
        fftwf_destroy_plan(fft->plan);
    free(fft);
}

void tx_fft_run(const TxFft *fft, void *input, void *output)
{
    if (fft->kind == TX_FFT_REAL_FORWARD)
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

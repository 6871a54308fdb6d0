/* FFTW, planned so that any thread may do it and every run gives the same bits. */
#ifndef TX_DSP_FFT_H
#define TX_DSP_FFT_H

#include <complex.h>
#include <stddef.h>

typedef enum {
    TX_FFT_REAL_FORWARD, /* `size` floats to size / 2 + 1 complex numbers */
    TX_FFT_REAL_INVERSE, /* and back; this one destroys its input */
    TX_FFT_FORWARD,      /* complex to complex */
    TX_FFT_INVERSE,
} TxFftKind;

typedef struct TxFft TxFft;

/* Returns NULL when out of memory. Planning takes a lock that all threads share. */
TxFft *tx_fft_new(TxFftKind kind, size_t size);
/* A real transform, of a multiple of 16 points, by a complex one of half as many. For a few
 * thousand points that is nearly twice as quick as what FFTW plans without a clock. */
TxFft *tx_fft_new_packed(TxFftKind kind, size_t size);
/* One complex transform down each of `columns`, in arrays of `size` rows with these strides. */
TxFft *tx_fft_new_columns(TxFftKind kind, size_t size, size_t columns, size_t input_stride,
                          size_t output_stride);
void tx_fft_free(TxFft *fft);

/* Not normalised. Threads may share a plan. The arrays differ, and are aligned as
 * tx_fft_allocate() aligns them. */
void tx_fft_run(const TxFft *fft, void *input, void *output);

/* Zeroed and aligned to 64 bytes, or NULL. Free it with free(). */
void *tx_fft_allocate(size_t count, size_t item_size);

/* The least even size from `size` up with no prime factor above 5. */
size_t tx_fft_good_size(size_t size);

#endif

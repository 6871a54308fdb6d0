/* A long complex transform whose samples are kept as phases: with P of them, row p has the samples
 * p, p + P, p + 2P and so on. Left in that order it takes only short transforms, which stay in the
 * cache (Bailey 1990, without the transposition), and is up to twice as quick. */
#ifndef TX_DSP_POLYPHASE_FFT_H
#define TX_DSP_POLYPHASE_FFT_H

#include "dsp/fft.h"

typedef struct TxPolyphaseFft TxPolyphaseFft;

/* Of `phases` times `length` points, with `length` a multiple of 8. Returns NULL when out of
 * memory. */
TxPolyphaseFft *tx_polyphase_fft_new(size_t phases, size_t length);
void tx_polyphase_fft_free(TxPolyphaseFft *fft);

/* As tx_fft_run(), but for one thread at a time. */
void tx_polyphase_fft_forward(TxPolyphaseFft *fft, float complex *rows, float complex *spectrum);
void tx_polyphase_fft_inverse(TxPolyphaseFft *fft, float complex *spectrum, float complex *rows);

#endif

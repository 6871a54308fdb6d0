/* One column at a time of a short-time Fourier transform, half a window apart. A column that runs
 * off the end of the sound goes on at its start. */
#ifndef TX_ENGINES_RI_LOSS_STFT_H
#define TX_ENGINES_RI_LOSS_STFT_H

#include "dsp/fft.h"

#include <stdbool.h>

typedef enum {
    TX_RI_HANN,
    TX_RI_SINE, /* its square adds up to one, so reading and adding back changes nothing */
} TxRiWindow;

typedef struct {
    int size;   /* of the window */
    int frames; /* of the sound: a whole number of half windows */
    TxFft *forward;
    TxFft *inverse;
    float *window;
    float *frame;
} TxRiStft;

/* Returns false when out of memory. Close it either way. */
bool tx_ri_stft_open(TxRiStft *stft, TxRiWindow shape, int size, int frames);
void tx_ri_stft_close(TxRiStft *stft);

/* A spectrum is size / 2 + 1 pairs of real and imaginary parts, from tx_fft_allocate(). */
void tx_ri_stft_read(const TxRiStft *stft, const float *sound, int column, float *spectrum);
/* Adds the inverse transform, windowed and not normalised. Destroys the spectrum. */
void tx_ri_stft_add(const TxRiStft *stft, float *spectrum, float gain, int column, float *sound);

#endif

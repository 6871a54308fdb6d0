#include "engines/ri/loss/stft.h"

#include <math.h>
#include <stdlib.h>

bool tx_ri_stft_open(TxRiStft *stft, TxRiWindow shape, int size, int frames)
{
    *stft = (TxRiStft){
        .size = size,
        .frames = frames,
        .forward = tx_fft_new(TX_FFT_REAL_FORWARD, size),
        .inverse = tx_fft_new(TX_FFT_REAL_INVERSE, size),
        .window = tx_fft_allocate(size, sizeof(float)),
        .frame = tx_fft_allocate(size, sizeof(float)),
    };
    if (!stft->forward || !stft->inverse || !stft->window || !stft->frame)
        return false;
    for (int i = 0; i < size; i++) {
        const double sine = sin(M_PI * i / size);
        stft->window[i] = shape == TX_RI_HANN ? sine * sine : sine;
    }
    return true;
}

void tx_ri_stft_close(TxRiStft *stft)
{
    tx_fft_free(stft->forward);
    tx_fft_free(stft->inverse);
    free(stft->window);
    free(stft->frame);
}

void tx_ri_stft_read(const TxRiStft *stft, const float *sound, int column, float *spectrum)
{
    const int hop = stft->size / 2;
    for (int half = 0; half < 2; half++) {
        const float *samples = sound + (column + half) * hop % stft->frames;
        const float *window = stft->window + half * hop;
        float *frame = stft->frame + half * hop;
#pragma omp simd
        for (int i = 0; i < hop; i++)
            frame[i] = samples[i] * window[i];
    }
    tx_fft_run(stft->forward, stft->frame, spectrum);
}

void tx_ri_stft_add(const TxRiStft *stft, float *spectrum, float gain, int column, float *sound)
{
    const int hop = stft->size / 2;
    tx_fft_run(stft->inverse, spectrum, stft->frame);
    for (int half = 0; half < 2; half++) {
        float *samples = sound + (column + half) * hop % stft->frames;
        const float *window = stft->window + half * hop;
        const float *frame = stft->frame + half * hop;
#pragma omp simd
        for (int i = 0; i < hop; i++)
            samples[i] += gain * frame[i] * window[i];
    }
}

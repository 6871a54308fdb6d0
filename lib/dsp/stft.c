#include "dsp/stft.h"

#include <stdlib.h>
#include <string.h>

/* The sum of the squared windows that overlap at any frame. */
static const float WINDOW_SUM = 1.5F;

bool tx_stft_open(TxStft *stft, int size)
{
    *stft = (TxStft){size, size / 2 + 1, tx_fft_new(TX_FFT_REAL_FORWARD, (size_t)size),
                     tx_fft_new(TX_FFT_REAL_INVERSE, (size_t)size),
                     tx_fft_allocate((size_t)size, sizeof(float))};
    for (int i = 0; stft->window && i < size; i++)
        stft->window[i] = (float)(0.5 - 0.5 * cos(2 * M_PI * i / size));
    return stft->forward && stft->inverse && stft->window;
}

void tx_stft_close(TxStft *stft)
{
    tx_fft_free(stft->forward);
    tx_fft_free(stft->inverse);
    free(stft->window);
}

bool tx_stft_frame_open(TxStftFrame *frame, const TxStft *stft, int channels)
{
    /* A multiple of 16, so that each spectrum is aligned. */
    const size_t stride = (size_t)stft->size + 16;
    *frame = (TxStftFrame){
        stft, channels, .samples = tx_fft_allocate(stride * (size_t)(channels + 1), sizeof(float))};
    for (int c = 0; frame->samples && c < channels; c++)
        frame->spectra[c] = (float complex *)(frame->samples + stride * (size_t)(c + 1));
    return frame->samples != NULL;
}

void tx_stft_frame_close(TxStftFrame *frame)
{
    free(frame->samples);
}

/* The part of a window that lies in the sound. */
static TxSpan inside(const TxStft *stft, const TxBuffer *sound, TxFrames start)
{
    return (TxSpan){TX_MAX(-start, 0), TX_MIN(sound->frames - start, stft->size)};
}

void tx_stft_read(TxStftFrame *frame, const TxBuffer *sound, TxFrames centre)
{
    const TxStft *stft = frame->stft;
    const TxFrames start = centre - stft->size / 2;
    const TxSpan part = inside(stft, sound, start);
    float *samples = frame->samples;
    if (tx_span_length(part) < stft->size)
        memset(samples, 0, (size_t)stft->size * sizeof *samples);
    for (int c = 0; c < frame->channels; c++) {
        const float *from = tx_buffer_channel(sound, c);
#pragma omp simd
        for (TxFrames i = part.start; i < part.end; i++)
            samples[i] = from[start + i] * stft->window[i];
        tx_fft_run(stft->forward, samples, frame->spectra[c]);
    }
}

void tx_stft_add(TxStftFrame *frame, TxBuffer *sound, TxFrames centre)
{
    const TxStft *stft = frame->stft;
    const TxFrames start = centre - stft->size / 2;
    const TxSpan part = inside(stft, sound, start);
    const float scale = 1 / (WINDOW_SUM * (float)stft->size);
    for (int c = 0; c < frame->channels; c++) {
        tx_fft_run(stft->inverse, frame->spectra[c], frame->samples);
        float *to = tx_buffer_channel(sound, c);
#pragma omp simd
        for (TxFrames i = part.start; i < part.end; i++)
            to[start + i] += frame->samples[i] * stft->window[i] * scale;
    }
}

void tx_stft_power(const TxStftFrame *frame, float *power)
{
    const int bins = frame->stft->bins;
    memset(power, 0, (size_t)bins * sizeof *power);
    for (int c = 0; c < frame->channels; c++) {
        const float *parts = (const float *)frame->spectra[c];
#pragma omp simd
        for (int k = 0; k < bins; k++)
            power[k] += parts[2 * k] * parts[2 * k] + parts[2 * k + 1] * parts[2 * k + 1];
    }
}

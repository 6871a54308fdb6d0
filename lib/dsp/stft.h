/* Single frames of a short-time Fourier transform with a Hann window. Frames that are a quarter of
 * a window apart add up to the sound again. Threads may share a transform. */
#ifndef TX_DSP_STFT_H
#define TX_DSP_STFT_H

#include "base/buffer.h"
#include "base/common.h"
#include "dsp/complex_vector.h"
#include "dsp/fft.h"

enum { TX_STFT_OVERLAP = 4 };

typedef struct {
    int size;
    int bins; /* size / 2 + 1 */
    TxFft *forward;
    TxFft *inverse;
    float *window;
} TxStft;

/* The spectra of all channels at one moment. */
typedef struct {
    const TxStft *stft;
    int channels;
    float complex *spectra[TX_MAX_CHANNELS];
    float *samples; /* scratch */
} TxStftFrame;

/* Each returns false when out of memory. Close them in any case. */
bool tx_stft_open(TxStft *stft, int size);
void tx_stft_close(TxStft *stft);
bool tx_stft_frame_open(TxStftFrame *frame, const TxStft *stft, int channels);
void tx_stft_frame_close(TxStftFrame *frame);

/* Transforms the window around frame `centre`. Beyond the buffer there is silence. */
void tx_stft_read(TxStftFrame *frame, const TxBuffer *sound, TxFrames centre);
/* The reverse, added to what is there. It destroys the spectra. */
void tx_stft_add(TxStftFrame *frame, TxBuffer *sound, TxFrames centre);
/* The power of each bin, summed over the channels. */
void tx_stft_power(const TxStftFrame *frame, float *power);

/* Frames with random phases add up to less than they held; this makes up for it. */
#define TX_STFT_NOISE_GAIN 2.0F

/* One of eight directions, chosen by the low three bits. */
static inline float complex tx_phasor(uint64_t bits)
{
    static const float cosines[] = {1, M_SQRT1_2, 0, -M_SQRT1_2, -1, -M_SQRT1_2, 0, M_SQRT1_2};
    return CMPLXF(cosines[bits & 7], cosines[(bits + 6) & 7]);
}

#endif

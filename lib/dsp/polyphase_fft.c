#include "dsp/polyphase_fft.h"

#include "dsp/complex_vector.h"

#include <math.h>
#include <stdlib.h>

/* Between rows of `between`, so that a column does not fall in one set of the cache. */
enum { PADDING = 8 };

struct TxPolyphaseFft {
    size_t phases;
    size_t length;
    size_t stride;
    TxVectorPath path;
    TxFft *row_forward;
    TxFft *row_inverse;
    TxFft *columns_forward;
    TxFft *columns_inverse;
    float complex *between;  /* the spectrum of each phase */
    float complex *twiddles; /* [phases][length]: the delay of each phase */
};

TX_KERNEL(rotate, (float complex *z, const float complex *turns, float sign, size_t count),
          (z, turns, sign, count))
{
    for (size_t i = 0; i < count; i += 4)
        TX_AT(z + i) = TX_ROTATED(TX_AT(z + i), TX_AT(turns + i), sign);
}

TxPolyphaseFft *tx_polyphase_fft_new(size_t phases, size_t length)
{
    TxPolyphaseFft *fft = malloc(sizeof *fft);
    if (!fft)
        return NULL;
    const size_t stride = length + PADDING;
    *fft = (TxPolyphaseFft){
        .phases = phases,
        .length = length,
        .stride = stride,
        .path = tx_vector_path(),
        .row_forward = tx_fft_new(TX_FFT_FORWARD, length),
        .row_inverse = tx_fft_new(TX_FFT_INVERSE, length),
        .columns_forward = tx_fft_new_columns(TX_FFT_FORWARD, phases, length, stride, length),
        .columns_inverse = tx_fft_new_columns(TX_FFT_INVERSE, phases, length, length, stride),
        .between = tx_fft_allocate(phases * stride, sizeof(float complex)),
        .twiddles = tx_fft_allocate(phases * length, sizeof(float complex)),
    };
    if (!fft->row_forward || !fft->row_inverse || !fft->columns_forward || !fft->columns_inverse ||
        !fft->between || !fft->twiddles) {
        tx_polyphase_fft_free(fft);
        return NULL;
    }
    for (size_t phase = 1; phase < phases; phase++) {
        const double complex step = cexp(2 * M_PI * I * phase / (double)(phases * length));
        double complex turn = 1;
        for (size_t bin = 0; bin < length; bin++, turn *= step)
            fft->twiddles[phase * length + bin] = (float complex)turn;
    }
    return fft;
}

void tx_polyphase_fft_free(TxPolyphaseFft *fft)
{
    if (!fft)
        return;
    tx_fft_free(fft->row_forward);
    tx_fft_free(fft->row_inverse);
    tx_fft_free(fft->columns_forward);
    tx_fft_free(fft->columns_inverse);
    free(fft->between);
    free(fft->twiddles);
    free(fft);
}

void tx_polyphase_fft_forward(TxPolyphaseFft *fft, float complex *rows, float complex *spectrum)
{
    if (fft->phases == 1) {
        tx_fft_run(fft->row_forward, rows, spectrum);
        return;
    }
    for (size_t phase = 0; phase < fft->phases; phase++) {
        float complex *row = fft->between + phase * fft->stride;
        tx_fft_run(fft->row_forward, rows + phase * fft->length, row);
        if (phase > 0)
            rotate[fft->path](row, fft->twiddles + phase * fft->length, -1, fft->length);
    }
    tx_fft_run(fft->columns_forward, fft->between, spectrum);
}

void tx_polyphase_fft_inverse(TxPolyphaseFft *fft, float complex *spectrum, float complex *rows)
{
    if (fft->phases == 1) {
        tx_fft_run(fft->row_inverse, spectrum, rows);
        return;
    }
    tx_fft_run(fft->columns_inverse, spectrum, fft->between);
    for (size_t phase = 0; phase < fft->phases; phase++) {
        float complex *row = fft->between + phase * fft->stride;
        if (phase > 0)
            rotate[fft->path](row, fft->twiddles + phase * fft->length, 1, fft->length);
        tx_fft_run(fft->row_inverse, row, rows + phase * fft->length);
    }
}

#include "engines/ri/loss/image.h"

#include "dsp/matrix.h"
#include "engines/ri/loss/stft.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct TxRiImager {
    TxRiLayout layout;
    TxVectorPath path;
    float gain; /* from the STFT to the argument of tanh */
    TxRiStft stft;
    float *spectrum;
    float *image;
};

TxRiLayout tx_ri_layout(int channels, int frames, int window, bool looped, int widest)
{
    const int hops = frames / (window / 2);
    const int bins = window / 2 + 1;
    return (TxRiLayout){
        .channels = channels,
        .frames = frames,
        .window = window,
        .looped = looped,
        .bins = bins,
        .planes = 2 * channels,
        .columns = looped ? hops + widest - 1 : hops - 1,
        /* An odd number of cache lines, so that the columns spread over the whole cache. */
        .column_step = tx_matrix_padded(2 * channels * bins + TX_MATRIX_WIDTH) | TX_MATRIX_WIDTH,
    };
}

/* Lambert's continued fraction gives tanh(x / 4) as a ratio, which is doubled twice by
 * tanh 2y = 2 tanh y / (1 + tanh² y). That is as exact as a float, and unlike tanhf() it
 * vectorises. */
TX_KERNEL(compress, (float *values, float gain, size_t count), (values, gain, count))
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const float quarter = values[i] * gain / 4;
        const float above = quarter < -2.5F ? -2.5F : quarter;
        const float y = above > 2.5F ? 2.5F : above;
        const float square = y * y;
        const float odd = y * (135135 + square * (17325 + square * (378 + square)));
        const float even = 135135 + square * (62370 + square * (3150 + square * 28));
        const float odd_twice = 2 * odd * even;
        const float even_twice = odd * odd + even * even;
        values[i] = 2 * odd_twice * even_twice / (odd_twice * odd_twice + even_twice * even_twice);
    }
}

static void transform(TxRiImager *imager, const float *sound, int channel, int column)
{
    tx_ri_stft_read(&imager->stft, sound + channel * imager->layout.frames, column,
                    imager->spectrum);
}

static float largest_magnitude(TxRiImager *imager, const float *sound)
{
    const float *spectrum = imager->spectrum;
    float power = 0;
    for (int column = 0; column < imager->layout.columns; column++)
        for (int channel = 0; channel < imager->layout.channels; channel++) {
            transform(imager, sound, channel, column);
            for (int i = 0; i < 2 * imager->layout.bins; i += 2)
                power = fmaxf(power, spectrum[i] * spectrum[i] + spectrum[i + 1] * spectrum[i + 1]);
        }
    return sqrtf(power);
}

TxRiImager *tx_ri_imager_new(const TxRiLayout *layout, const float *reference, float compression,
                             TxVectorPath path)
{
    TxRiImager *imager = malloc(sizeof *imager);
    if (!imager)
        return NULL;
    *imager = (TxRiImager){
        .layout = *layout,
        .path = path,
        .spectrum = tx_fft_allocate(layout->bins, sizeof(float complex)),
        .image = tx_fft_allocate(tx_ri_image_size(layout), sizeof(float)),
    };
    /* The paper does not name its window. */
    if (!tx_ri_stft_open(&imager->stft, TX_RI_HANN, layout->window, layout->frames) ||
        !imager->spectrum || !imager->image) {
        tx_ri_imager_free(imager);
        return NULL;
    }
    /* Its 2 sigmoid(C x) - 1 is tanh(C x / 2). */
    imager->gain = compression / 2 / largest_magnitude(imager, reference);
    return imager;
}

void tx_ri_imager_free(TxRiImager *imager)
{
    if (!imager)
        return;
    tx_ri_stft_close(&imager->stft);
    free(imager->spectrum);
    free(imager->image);
    free(imager);
}

const float *tx_ri_imager_draw(TxRiImager *imager, const float *sound)
{
    const TxRiLayout *layout = &imager->layout;
    for (int column = 0; column < layout->columns; column++) {
        float *pixels = imager->image + column * layout->column_step;
        for (int channel = 0; channel < layout->channels; channel++) {
            transform(imager, sound, channel, column);
            for (int bin = 0; bin < layout->bins; bin++)
                memcpy(pixels + bin * layout->planes + 2 * channel, imager->spectrum + 2 * bin,
                       sizeof(float complex));
        }
        compress[imager->path](pixels, imager->gain, layout->bins * layout->planes);
    }
    return imager->image;
}

/* The adjoint of transform(), with the slope of tanh before it. */
static void column_backward(TxRiImager *imager, const float *image_gradient, int channel,
                            int column, float *sound_gradient)
{
    const TxRiLayout *layout = &imager->layout;
    const ptrdiff_t first = column * layout->column_step + 2 * channel;
    float *spectrum = imager->spectrum;
    for (int bin = 0; bin < layout->bins; bin++) {
        const float *pixel = imager->image + first + bin * layout->planes;
        const float *slope = image_gradient + first + bin * layout->planes;
        const float real = slope[0] * (1 - pixel[0] * pixel[0]);
        const float imaginary = slope[1] * (1 - pixel[1] * pixel[1]);
        spectrum[2 * bin] = real;
        spectrum[2 * bin + 1] = imaginary;
    }
    /* The inverse transform counts every bin twice, but for these two. */
    spectrum[0] *= 2;
    spectrum[layout->window] *= 2;
    tx_ri_stft_add(&imager->stft, spectrum, imager->gain / 2, column,
                   sound_gradient + channel * layout->frames);
}

void tx_ri_imager_backward(TxRiImager *imager, const float *image_gradient, float *sound_gradient)
{
    const TxRiLayout *layout = &imager->layout;
    memset(sound_gradient, 0, sizeof(float) * layout->channels * layout->frames);
    for (int column = 0; column < layout->columns; column++)
        for (int channel = 0; channel < layout->channels; channel++)
            column_backward(imager, image_gradient, channel, column, sound_gradient);
}

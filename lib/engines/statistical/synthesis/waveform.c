/* The sound is a sum of layers, each a filtered copy of the block under a curve of its own. */
#include "engines/statistical/synthesis/waveform.h"

#include "dsp/fft.h"

#include <stdlib.h>
#include <string.h>

/* WHOLE plays throughout. The next two add what it takes to reach the meeting gains. */
typedef enum { OPENING, CLOSING, WHOLE, TONES } Layer;

typedef struct {
    const TxWaveform *waveform;
    const TxSynthesis *synthesis;
    TxFft *inverse;
    float complex *spectrum;
    float complex *pairs;
    TxBuffer *block;
} Rendering;

static void fill_gains(const Rendering *rendering, Layer layer, float *gains)
{
    const TxFilterBank *bank = rendering->synthesis->bank;
    const TxTexture *texture = rendering->synthesis->texture;
    if (layer < WHOLE)
        tx_spread_gains(bank, rendering->waveform->meeting_gains[layer], gains);
    for (size_t bin = 0; bin < bank->bins; bin++)
        gains[bin] = layer < WHOLE ? gains[bin] - 1 : layer == WHOLE;
    for (int i = 0; layer == TONES && i < texture->tone_count; i++)
        gains[tx_tone_bin(bank, &texture->tones[i])] = 1;
}

/* Left comes out as the real part, and right as the imaginary. */
static void transform(const Rendering *rendering, const float *gains)
{
    const TxSynthesis *synthesis = rendering->synthesis;
    const size_t size = rendering->waveform->period;
    const float polarity = synthesis->texture->inverted ? -1 : 1;
    memset(rendering->spectrum, 0, size * sizeof *rendering->spectrum);
    for (size_t bin = 0; bin < TX_MIN(synthesis->bank->bins, size / 2); bin++) {
        const float gain = gains[bin] * (float)rendering->waveform->gain / 2;
        const float complex side = synthesis->side ? synthesis->side[bin] : 0;
        const float complex left = gain * (synthesis->mid[bin] + side);
        const float complex right = polarity * gain * (synthesis->mid[bin] - side);
        rendering->spectrum[bin] += left + CMPLXF(-cimagf(right), crealf(right));
        rendering->spectrum[bin ? size - bin : 0] +=
            conjf(left) + CMPLXF(cimagf(right), crealf(right));
    }
    tx_fft_run(rendering->inverse, rendering->spectrum, rendering->pairs);
}

/* A join keeps the power of two unrelated noises, and so would swell a tone that is the same on
 * both sides. Faded once more by the same curve, the tone's two halves add up to one. */
static float curve_at(const TxWaveform *waveform, Layer layer, TxFrames frame)
{
    if (layer == WHOLE)
        return 1;
    const TxFrames from_end = waveform->period + waveform->join - frame;
    if (layer == TONES) {
        const TxFrames inside = TX_MIN(frame, from_end);
        return inside < waveform->join ? sinf((float)M_PI_2 * inside / waveform->join) - 1 : 0;
    }
    const float x = fmaxf(1 - 2.0F * (layer == OPENING ? frame : from_end) / waveform->period, 0);
    return x * x;
}

static void add_layer(const Rendering *rendering, Layer layer)
{
    const TxWaveform *waveform = rendering->waveform;
    const TxBuffer *block = rendering->block;
    fill_gains(rendering, layer, rendering->synthesis->scratch);
    transform(rendering, rendering->synthesis->scratch);
    float *left = tx_buffer_channel(block, 0);
    float *right = tx_buffer_channel(block, block->channels - 1);
    TxFrames place = waveform->period - waveform->join / 2;
    for (TxFrames frame = 0; frame < block->frames; frame++) {
        const float complex pair = curve_at(waveform, layer, frame) * rendering->pairs[place];
        left[frame] += crealf(pair);
        if (block->channels > 1)
            right[frame] += cimagf(pair);
        place = place + 1 < waveform->period ? place + 1 : 0;
    }
}

TxStatus tx_waveform_make(const TxWaveform *waveform, const TxSynthesis *synthesis,
                          TxBuffer **block)
{
    const Rendering rendering = {
        waveform,
        synthesis,
        tx_fft_new(TX_FFT_INVERSE, waveform->period),
        tx_fft_allocate(waveform->period, sizeof(float complex)),
        tx_fft_allocate(waveform->period, sizeof(float complex)),
        tx_buffer_new(synthesis->side ? 2 : 1, waveform->period + waveform->join,
                      waveform->rate_hz),
    };
    TxStatus status = TX_NO_MEMORY;
    if (rendering.inverse && rendering.spectrum && rendering.pairs && rendering.block) {
        for (Layer layer = OPENING; layer <= TONES; layer++)
            if (layer < WHOLE ? waveform->meets[layer]
                              : layer == WHOLE || synthesis->texture->tone_count > 0)
                add_layer(&rendering, layer);
        status = tx_buffer_is_finite(rendering.block) ? TX_OK : TX_INVALID;
    }
    if (status == TX_OK)
        *block = tx_buffer_ref(rendering.block);
    tx_buffer_unref(rendering.block);
    tx_fft_free(rendering.inverse);
    free(rendering.spectrum);
    free(rendering.pairs);
    return status;
}

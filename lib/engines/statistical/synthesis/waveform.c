#include "engines/statistical/synthesis/waveform.h"

#include "dsp/fft.h"

#include <stdlib.h>
#include <string.h>

/* The sound is a sum of layers, each a filtered copy of the block under a curve of its own. WHOLE
 * plays throughout, and the first two add what it takes to reach the meeting gains. A contour has
 * a layer for each POINT instead. */
typedef enum { OPENING, CLOSING, WHOLE, TONES, POINT } Curve;

typedef struct {
    Curve curve;
    const float *gains; /* of the bands, or NULL */
    TxSpan frames;      /* outside which it is silent */
    TxFrames centre;    /* of a point */
} Layer;

typedef struct {
    const TxWaveform *waveform;
    const TxSynthesis *synthesis;
    TxFft *inverse;
    float complex *spectrum;
    float complex *pairs;
    TxBuffer *block;
} Rendering;

static void fill_gains(const Rendering *rendering, const Layer *layer, float *gains)
{
    const TxFilterBank *bank = rendering->synthesis->bank;
    const TxTexture *texture = rendering->synthesis->texture;
    if (layer->gains)
        tx_spread_gains(bank, layer->gains, gains);
    for (size_t bin = 0; layer->curve != POINT && bin < bank->bins; bin++)
        gains[bin] = !layer->gains ? 1 : layer->curve < WHOLE ? gains[bin] - 1 : gains[bin];
    if (layer->curve != TONES)
        return;
    float of_tones[TX_COUNT(texture->tones)];
    for (int i = 0; i < texture->tone_count; i++)
        of_tones[i] = gains[tx_tone_bin(bank, &texture->tones[i])];
    memset(gains, 0, bank->bins * sizeof *gains);
    for (int i = 0; i < texture->tone_count; i++)
        gains[tx_tone_bin(bank, &texture->tones[i])] = of_tones[i];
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

static TxFrames point_step(const TxWaveform *waveform)
{
    return (waveform->period + waveform->join) / (TX_PASSAGE_POINTS - 1) + 1;
}

/* A join keeps the power of two unrelated noises, and so would swell a tone that is the same on
 * both sides. Faded once more by the same curve, the tone's two halves add up to one. */
static float curve_at(const TxWaveform *waveform, const Layer *layer, TxFrames frame)
{
    if (layer->curve == WHOLE)
        return 1;
    if (layer->curve == POINT) {
        const float near = 1 - (float)llabs(frame - layer->centre) / (float)point_step(waveform);
        return near * near * (3 - 2 * near);
    }
    const TxFrames from_end = waveform->period + waveform->join - frame;
    if (layer->curve == TONES) {
        const TxFrames inside = TX_MIN(frame, from_end);
        return inside < waveform->join ? sinf((float)M_PI_2 * inside / waveform->join) - 1 : 0;
    }
    const float x =
        fmaxf(1 - 2.0F * (layer->curve == OPENING ? frame : from_end) / waveform->period, 0);
    return x * x;
}

static void add_layer(const Rendering *rendering, Layer layer)
{
    const TxWaveform *waveform = rendering->waveform;
    const TxBuffer *block = rendering->block;
    fill_gains(rendering, &layer, rendering->synthesis->scratch);
    transform(rendering, rendering->synthesis->scratch);
    float *left = tx_buffer_channel(block, 0);
    float *right = tx_buffer_channel(block, block->channels - 1);
    const TxSpan frames = {TX_MAX(layer.frames.start, 0), TX_MIN(layer.frames.end, block->frames)};
    TxFrames place = (frames.start + waveform->period - waveform->join / 2) % waveform->period;
    for (TxFrames frame = frames.start; frame < frames.end; frame++) {
        const float complex pair = curve_at(waveform, &layer, frame) * rendering->pairs[place];
        left[frame] += crealf(pair);
        if (block->channels > 1)
            right[frame] += cimagf(pair);
        place = place + 1 < waveform->period ? place + 1 : 0;
    }
}

static void add_plain_layers(const Rendering *rendering)
{
    const TxWaveform *waveform = rendering->waveform;
    const TxSpan all = {0, rendering->block->frames};
    for (Curve end = OPENING; end <= CLOSING; end++)
        if (waveform->meets[end])
            add_layer(rendering, (Layer){end, waveform->meeting_gains[end], all, 0});
    add_layer(rendering, (Layer){WHOLE, NULL, all, 0});
    if (rendering->synthesis->texture->tone_count > 0)
        add_layer(rendering, (Layer){TONES, NULL, all, 0});
}

static void add_contour_layers(const Rendering *rendering)
{
    const TxWaveform *waveform = rendering->waveform;
    const TxFrames step = point_step(waveform);
    for (int point = 0; point < TX_PASSAGE_POINTS; point++) {
        const TxFrames centre = point * step;
        add_layer(rendering,
                  (Layer){POINT, waveform->contour[point], {centre - step, centre + step}, centre});
    }
    for (int end = 0; end < 2 && rendering->synthesis->texture->tone_count > 0; end++) {
        const TxFrames start = end * waveform->period;
        add_layer(rendering, (Layer){TONES,
                                     waveform->contour[end * (TX_PASSAGE_POINTS - 1)],
                                     {start, start + waveform->join},
                                     0});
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
        if (waveform->has_contour)
            add_contour_layers(&rendering);
        else
            add_plain_layers(&rendering);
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

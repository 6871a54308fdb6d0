#include "engines/statistical/synthesis/waveform.h"

#include "dsp/complex_vector.h"
#include "dsp/fft.h"

#include <stdlib.h>
#include <string.h>

/* The sound is a sum of layers, each a filtered copy of the block under a curve of its own. WHOLE
 * plays throughout, and the first two add what it takes to reach the meeting gains. A contour has
 * a layer for each POINT instead. */
typedef enum { OPENING, CLOSING, WHOLE, POINT } Shape;

/* It is 1 at its centre, and falls to 0 at its reach on each side. */
typedef struct {
    Shape shape;
    TxFrames centre;
    TxFrames reach;
} Curve;

typedef struct {
    const TxWaveform *waveform;
    const TxSynthesis *synthesis;
    size_t bins; /* of the block, that the period holds */
    TxFft *inverse;
    float complex *spectrum;
    float *samples;
    TxBuffer *block;
} Rendering;

/* A channel's spectrum is `mid` times the mid plus `side` times the side. */
typedef struct {
    float mid;
    float side;
} Mix;

static Mix mix_of(const Rendering *rendering, int channel)
{
    const float gain = (float)rendering->waveform->gain;
    const float mid = channel == 1 && rendering->synthesis->texture->inverted ? -gain : gain;
    return (Mix){mid, !rendering->synthesis->side ? 0 : channel == 1 ? -mid : mid};
}

static const float complex *side_of(const TxSynthesis *synthesis)
{
    return synthesis->side ? synthesis->side : synthesis->mid;
}

/* Fills `samples` with one period of a channel, through a gain for each bin. */
static void transform(const Rendering *rendering, int channel, const float *gains)
{
    const Mix mix = mix_of(rendering, channel);
    const float *mid = (const float *)rendering->synthesis->mid;
    const float *side = (const float *)side_of(rendering->synthesis);
    float *parts = (float *)rendering->spectrum;
#pragma omp simd
    for (size_t i = 0; i < 2 * rendering->bins; i++)
        parts[i] = 0.5F * (mix.mid * mid[i] + mix.side * side[i]);
    tx_complex_scale(rendering->synthesis->bank->path, rendering->spectrum, rendering->spectrum,
                     gains, rendering->bins);
    rendering->spectrum[0] *= 2;
    memset(rendering->spectrum + rendering->bins, 0,
           (rendering->waveform->period / 2 + 1 - rendering->bins) * sizeof(float complex));
    tx_fft_run(rendering->inverse, rendering->spectrum, rendering->samples);
}

/* Where in the period a frame of the block lies. */
static TxFrames place_of(const TxWaveform *waveform, TxFrames frame)
{
    return (frame + waveform->period - waveform->join / 2) % waveform->period;
}

static void add_under_curve(const Curve *curve, TxSpan frames, const float *samples, float *sum)
{
    /* The curve is a cubic in how near the centre is. */
    static const float TERMS[][3] = {
        [OPENING] = {0, 1, 0}, [CLOSING] = {0, 1, 0}, [WHOLE] = {1, 0, 0}, [POINT] = {0, 3, -2}};
    const float *terms = TERMS[curve->shape];
    const float slope = 1 / (float)curve->reach;
    const int first = (int)(frames.start - curve->centre);
    const int count = (int)tx_span_length(frames);
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const float near = 1 - slope * fabsf((float)(first + i));
        sum[frames.start + i] +=
            (terms[0] + near * near * (terms[1] + near * terms[2])) * samples[i];
    }
}

/* `band_gains` is NULL for the WHOLE. */
static void add_layer(const Rendering *rendering, Curve curve, const float *band_gains)
{
    const TxWaveform *waveform = rendering->waveform;
    const TxBuffer *block = rendering->block;
    float *gains = rendering->synthesis->scratch;
    if (band_gains)
        tx_spread_gains(rendering->synthesis->bank, band_gains, gains);
    for (size_t bin = 0; curve.shape != POINT && bin < rendering->bins; bin++)
        gains[bin] = band_gains ? gains[bin] - 1 : 1;
    const TxFrames end = TX_MIN(curve.centre + curve.reach, block->frames);
    for (int channel = 0; channel < block->channels; channel++) {
        transform(rendering, channel, gains);
        for (TxFrames frame = TX_MAX(curve.centre - curve.reach, 0); frame < end;) {
            const TxFrames place = place_of(waveform, frame);
            const TxSpan frames = {frame, TX_MIN(end, frame + waveform->period - place)};
            add_under_curve(&curve, frames, rendering->samples + place,
                            tx_buffer_channel(block, channel));
            frame = frames.end;
        }
    }
}

/* With an earlier tone, as those of a morph's two ends may. */
static bool shares_bin(const TxSynthesis *synthesis, int tone)
{
    const TxTone *tones = synthesis->texture->tones;
    for (int i = 0; i < tone; i++)
        if (tx_tone_bin(synthesis->bank, &tones[i]) == tx_tone_bin(synthesis->bank, &tones[tone]))
            return true;
    return false;
}

/* A join keeps the power of two unrelated noises, and so would swell a tone that is the same on
 * both sides. Faded once more by the same curve, the tone's two halves add up to one. `end` is 0
 * for the first join and 1 for the last, and `gains` has the gain of each bin there, or is NULL. */
static void fade_tones(const Rendering *rendering, int end, const float *gains)
{
    const TxWaveform *waveform = rendering->waveform;
    const TxSynthesis *synthesis = rendering->synthesis;
    const TxTexture *texture = synthesis->texture;
    for (int channel = 0; texture->tone_count > 0 && channel < rendering->block->channels;
         channel++) {
        const Mix mix = mix_of(rendering, channel);
        float *tones = memset(rendering->samples, 0, waveform->join * sizeof *tones);
        for (int i = 0; i < texture->tone_count; i++) {
            const size_t bin = tx_tone_bin(synthesis->bank, &texture->tones[i]);
            if (bin >= rendering->bins || shares_bin(synthesis, i))
                continue;
            const double angle = 2 * M_PI * (double)bin / (double)waveform->period;
            const double complex turn = cexp(I * angle);
            double complex phasor =
                (mix.mid * synthesis->mid[bin] + mix.side * side_of(synthesis)[bin]) *
                (gains ? gains[bin] : 1) * cexp(I * angle * (double)place_of(waveform, 0));
            for (TxFrames t = 0; t < waveform->join; t++, phasor *= turn)
                tones[t] += (float)creal(phasor);
        }
        float *sum = tx_buffer_channel(rendering->block, channel) + end * waveform->period;
        for (TxFrames t = 0; t < waveform->join; t++) {
            const TxFrames inside = end ? waveform->join - t : t;
            sum[t] += (sinf((float)M_PI_2 * inside / waveform->join) - 1) * tones[t];
        }
    }
}

static void add_plain_layers(const Rendering *rendering)
{
    const TxWaveform *waveform = rendering->waveform;
    const TxFrames frames = rendering->block->frames;
    add_layer(rendering, (Curve){WHOLE, 0, frames}, NULL);
    for (Shape end = OPENING; end <= CLOSING; end++) {
        if (waveform->meets[end])
            add_layer(rendering, (Curve){end, end * frames, waveform->period / 2},
                      waveform->meeting_gains[end]);
        fade_tones(rendering, end, NULL);
    }
}

static void add_contour_layers(const Rendering *rendering)
{
    enum { LAST = TX_PASSAGE_POINTS - 1 };
    const TxFrames step = rendering->block->frames / LAST + 1;
    for (int point = 0; point <= LAST; point++) {
        add_layer(rendering, (Curve){POINT, point * step, step},
                  rendering->waveform->contour[point]);
        if (point % LAST == 0)
            fade_tones(rendering, point / LAST, rendering->synthesis->scratch);
    }
}

TxStatus tx_waveform_make(const TxWaveform *waveform, const TxSynthesis *synthesis,
                          TxBuffer **block)
{
    const Rendering rendering = {
        waveform,
        synthesis,
        TX_MIN(synthesis->bank->bins, (size_t)waveform->period / 2),
        tx_fft_new(TX_FFT_REAL_INVERSE, waveform->period),
        tx_fft_allocate(waveform->period / 2 + 1, sizeof(float complex)),
        tx_fft_allocate(waveform->period, sizeof(float)),
        tx_buffer_new(synthesis->side ? 2 : 1, waveform->period + waveform->join,
                      waveform->rate_hz),
    };
    TxStatus status = TX_NO_MEMORY;
    if (rendering.inverse && rendering.spectrum && rendering.samples && rendering.block) {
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
    free(rendering.samples);
    return status;
}

#include "engines/statistical/synthesis/block.h"

#include "dsp/fft.h"
#include "engines/statistical/model/transform.h"
#include "engines/statistical/synthesis/stereo.h"

#include <stdlib.h>
#include <string.h>

enum { QUICK_LENGTH = 512, TRIES = 3 }; /* envelope samples: 1.28 s */

static const TxEffort EFFORTS[] = {
    [TX_BLOCK_QUICK] = {.envelope_rounds = {12, 6}, .all_bands = 6},
    [TX_BLOCK_MEDIUM] = {.envelope_rounds = {12, 8}, .all_bands = 8, .paper_bands = 6, .side = 6},
    [TX_BLOCK_LONG] = {.envelope_rounds = {12, 8}, .all_bands = 8, .paper_bands = 9, .side = 8},
};

static const double JOIN_S = 0.03;
/* The most by which a band is turned up or down to meet the next block: 12 dB. */
static const float MOST_MEETING_GAIN = 4;

/* From a block's spectrum to its samples, made ready for the joins at both ends. */
typedef struct {
    int rate_hz;
    TxFrames period;
    TxFrames join; /* the period starts in the middle of the first, and ends in that of the last */
    double gain;
    /* The bands' gains at the start and at the end, which turn to 1 towards the middle. */
    bool meets[2];
    float meeting_gains[2][TX_MAX_BANDS];
} Waveform;

typedef struct {
    const TxModel *from;
    const TxModel *to;
    const TxBlockSpec *spec;
    TxTexture texture;
    TxTexture other;
    TxEvents events;
    Waveform waveform;
} Builder;

TxFrames tx_block_period(TxBlockSize size, int rate_hz)
{
    return tx_frames((double)(QUICK_LENGTH << size) / TX_ENVELOPE_RATE_HZ, rate_hz);
}

TxFrames tx_block_join(int rate_hz)
{
    return tx_frames(JOIN_S, rate_hz);
}

/* The sound is a sum of layers, each a filtered copy of the block under a curve of its own. WHOLE
 * plays throughout. The next two add what it takes to reach the meeting gains. */
typedef enum { OPENING, CLOSING, WHOLE, TONES } Layer;

typedef struct {
    const Waveform *waveform;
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
static float curve_at(const Waveform *waveform, Layer layer, TxFrames frame)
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
    const Waveform *waveform = rendering->waveform;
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

/* Returns TX_INVALID, and no buffer, if any sample is not finite. */
static TxStatus make_waveform(const Waveform *waveform, const TxSynthesis *synthesis,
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

/* Each round visits every segment once, in the source's order or against it, from a new start. */
static int segment_at(const TxModel *model, uint64_t seed, uint64_t step)
{
    const uint64_t count = TX_MAX(model->segment_count, 1);
    TxRandom random = {tx_seed_branch(seed, step / count)};
    const uint64_t place = (tx_random_below(&random, count) + step) % count;
    return (int)(tx_random_below(&random, 2) ? place : count - 1 - place);
}

static void drift(const Builder *builder, const TxModel *model, uint64_t step, TxTexture *texture)
{
    const TxBlockSpec *spec = builder->spec;
    tx_texture_drift(model, segment_at(model, spec->path_seed, step), spec->controls.drift,
                     texture);
    tx_texture_limit(texture, spec->controls.top_hz);
}

static void set_texture(Builder *builder, uint64_t step)
{
    const double morph = builder->spec->controls.morph;
    drift(builder, builder->to && morph >= 1 ? builder->to : builder->from, step,
          &builder->texture);
    if (!builder->to || morph <= 0 || morph >= 1)
        return;
    drift(builder, builder->to, step, &builder->other);
    tx_texture_morph(&builder->texture, &builder->other, morph, &builder->events);
}

/* The gains that take this block's bands halfway, in decibels, to those at another step. */
static void find_meeting(Builder *builder, uint64_t other_step, float *gains)
{
    set_texture(builder, other_step);
    const TxStatistics other = builder->texture.statistics;
    set_texture(builder, builder->spec->step);
    for (int band = 0; band < other.bands; band++) {
        const float gain = pow(other.band[band].mean / builder->texture.statistics.band[band].mean,
                               0.5 / TX_COMPRESSION);
        gains[band] = TX_CLAMP(gain, 1 / MOST_MEETING_GAIN, MOST_MEETING_GAIN);
    }
}

static void find_meetings(Builder *builder)
{
    const TxBlockSpec *spec = builder->spec;
    Waveform *waveform = &builder->waveform;
    if (spec->controls.drift <= 0 || spec->size != TX_BLOCK_LONG)
        return;
    waveform->meets[0] = spec->follows_step;
    waveform->meets[1] = true;
    if (spec->follows_step)
        find_meeting(builder, spec->step - 1, waveform->meeting_gains[0]);
    find_meeting(builder, spec->step + 1, waveform->meeting_gains[1]);
}

/* Returns the power that it had. */
static double normalise(TxTexture *texture)
{
    const double power = tx_statistics_power(&texture->statistics);
    tx_statistics_amplify(&texture->statistics, 1 / power);
    for (int cell = 0; cell < TX_SPECTRUM_CELLS; cell++)
        texture->spectrum[cell] /= power;
    for (int i = 0; i < texture->tone_count; i++)
        texture->tones[i].power /= power;
    return power;
}

/* Only where the other statistics are whole, and will be well met, does a band's power follow from
 * them. Otherwise it is set at the end, which is surer but shifts the quiet between events. */
static unsigned classes_of(const TxBlockSpec *spec)
{
    const unsigned classes = spec->controls.classes | 1 << TX_STAT_POWER;
    const bool whole =
        classes == TX_STAT_ALL && spec->controls.density == 0 && spec->size != TX_BLOCK_QUICK;
    return whole ? classes : spec->controls.classes;
}

static TxStatus try_block(Builder *builder, TxSynthesis *synthesis, int attempt, TxBuffer **block)
{
    const TxBlockSpec *spec = builder->spec;
    set_texture(builder, spec->step);
    if (spec->controls.rate != 1)
        tx_texture_scale_rate(&builder->texture, spec->controls.rate, &builder->events);
    builder->waveform.gain = sqrt(normalise(&builder->texture));
    synthesis->classes = classes_of(spec);
    synthesis->effort = attempt + 1 < TRIES ? EFFORTS[spec->size] : (TxEffort){0};
    synthesis->random = (TxRandom){tx_seed_branch(spec->seed, attempt)};
    float complex *side = synthesis->side;
    synthesis->side = builder->texture.stereo && !spec->mono ? side : NULL;
    synthesis->channel = tx_fit_channel_new(synthesis->bank);
    TxStatus status = synthesis->channel ? tx_synthesise(synthesis) : TX_NO_MEMORY;
    if (status == TX_OK && synthesis->side)
        status = tx_synthesise_side(synthesis);
    tx_fit_channel_free(synthesis->channel);
    if (status == TX_OK)
        status = make_waveform(&builder->waveform, synthesis, block);
    synthesis->side = side;
    return status;
}

static TxStatus make(Builder *builder, const TxFilterBank *bank, const TxTask *task,
                     TxBuffer **block)
{
    TxSynthesis synthesis = {
        .bank = bank,
        .texture = &builder->texture,
        .density = builder->spec->controls.density,
        .task = task,
        .mid = calloc(bank->bins, sizeof(float complex)),
        .side = calloc(bank->bins, sizeof(float complex)),
        .deviations = calloc(bank->bins, sizeof(float)),
        .scratch = calloc(bank->bins, sizeof(float)),
        .events = &builder->events,
    };
    const bool ready = synthesis.mid && synthesis.side && synthesis.deviations && synthesis.scratch;
    TxStatus status = ready ? TX_INVALID : TX_NO_MEMORY;
    find_meetings(builder);
    for (int attempt = 0; attempt < TRIES && status == TX_INVALID; attempt++)
        status = try_block(builder, &synthesis, attempt, block);
    free(synthesis.mid);
    free(synthesis.side);
    free(synthesis.deviations);
    free(synthesis.scratch);
    return status;
}

TxStatus tx_block_make(const TxModel *from, const TxModel *to, const TxBlockSpec *spec,
                       const TxTask *task, TxBuffer **block, TxError *error)
{
    Builder *builder = calloc(1, sizeof *builder);
    TxFilterBank *bank =
        tx_filter_bank_new((size_t)QUICK_LENGTH << spec->size, spec->controls.top_hz);
    TxStatus status = TX_NO_MEMORY;
    if (builder && bank) {
        builder->from = from;
        builder->to = to;
        builder->spec = spec;
        builder->waveform = (Waveform){.rate_hz = spec->rate_hz,
                                       .period = tx_block_period(spec->size, spec->rate_hz),
                                       .join = tx_block_join(spec->rate_hz)};
        status = make(builder, bank, task, block);
    }
    free(builder);
    tx_filter_bank_free(bank);
    if (status == TX_INVALID)
        return tx_fail(error, status, "no sound can be made from these statistics");
    if (status == TX_CANCELLED)
        return tx_cancelled(error);
    return status == TX_OK ? TX_OK : tx_no_memory(error);
}

#include "mix/outputs.h"

#include "mix/smoother.h"

#include <stdlib.h>
#include <string.h>

/* Two Butterworth sections make a Linkwitz-Riley filter, whose halves add up flat (Linkwitz 1976).
 */
enum { SECTIONS = 2 };
enum { DELAY_FADE_FRAMES = 1024 };

bool tx_outputs_open(TxMixer *mixer)
{
    size_t frames = TX_BLOCK;
    while (frames <= (size_t)tx_frames(TX_MAX_DELAY_S, mixer->rate_hz))
        frames *= 2;
    mixer->delay_mask = (TxFrames)frames - 1;
    /* A line is filled even while it is not used, so that a new delay has sound to fade to. */
    const size_t bytes = (size_t)mixer->outputs * (sizeof(TxOutput) + frames * sizeof(float));
    mixer->stages = malloc(bytes);
    if (!mixer->stages)
        return false;
    explicit_bzero(mixer->stages, bytes);
    for (int c = 0; c < mixer->outputs; c++)
        mixer->stages[c].delay.line =
            (float *)(mixer->stages + mixer->outputs) + (size_t)c * frames;
    return true;
}

void tx_outputs_close(TxMixer *mixer)
{
    tx_smoother_finish(&mixer->master, mixer);
    for (int c = 0; mixer->stages && c < mixer->outputs; c++)
        tx_smoother_finish(&mixer->stages[c].smoother, mixer);
    free(mixer->stages);
}

/* Returns the frame at which the segment ends. What is set before any sound is there at once. */
static TxFrames follow(TxSmoother *smoother, TxMixer *mixer, TxFrames frame)
{
    if (frame >= tx_smoother_due(smoother)) {
        const bool first = !smoother->started;
        tx_smoother_advance(smoother, mixer, frame);
        if (first)
            smoother->level.from = smoother->level.to;
    }
    return tx_smoother_due(smoother);
}

static TxFrames follow_output(TxOutput *output, TxMixer *mixer, TxFrames frame)
{
    const bool first = !output->smoother.started;
    const TxFrames due = follow(&output->smoother, mixer, frame);
    const double delay_s =
        tx_smoother_value(&output->smoother, TX_MIX_DELAY, output->smoother.segment.start);
    output->delay.wanted = tx_frames(TX_CLAMP(delay_s, 0, TX_MAX_DELAY_S), mixer->rate_hz);
    if (first)
        output->delay.frames = output->delay.wanted;
    return due;
}

static float *bus_at(TxMixer *mixer, int output, TxFrames frame)
{
    return tx_bus_input(&mixer->bus[output]) + (frame - mixer->mixed);
}

static TxLine subwoofer_share(const TxOutput *output, TxFrames frame)
{
    return tx_ramp_line(output->smoother.cutoffs[TX_SUBWOOFER_CUTOFF].wet, 1, &output->smoother,
                        frame);
}

/* A subwoofer plays the low end of what is sent to it, and to every output that is none. */
static void feed_subwoofers(TxMixer *mixer, TxSpan span)
{
    const int count = (int)tx_span_length(span);
    const size_t bytes = (size_t)count * sizeof(float);
    float *sum = memset(mixer->sums[0], 0, bytes);
    for (int c = 0; c < mixer->outputs; c++) {
        const TxLine wet = subwoofer_share(&mixer->stages[c], span.start);
        mixer->kernels.add_along(sum, bus_at(mixer, c, span.start),
                                 (TxLine){1 - wet.start, -wet.slope, wet.first}, count);
    }
    for (int c = 0; c < mixer->outputs; c++) {
        TxOutput *output = &mixer->stages[c];
        float *samples = bus_at(mixer, c, span.start);
        float *feed = memcpy(mixer->sums[1], sum, bytes);
        mixer->kernels.add_along(feed, samples, subwoofer_share(output, span.start), count);
        tx_smoother_filter(&output->smoother, TX_SUBWOOFER_CUTOFF, SECTIONS, span,
                           &output->filters[TX_SUBWOOFER_CUTOFF], feed, samples);
    }
}

static void run_delay(TxDelay *delay, TxFrames mask, TxSpan span, float *samples)
{
    const TxFrames count = tx_span_length(span);
    if (delay->wanted == 0 && delay->frames == 0 && delay->fading == 0) {
        const TxFrames before_wrap = TX_MIN(count, mask + 1 - (span.start & mask));
        memcpy(delay->line + (span.start & mask), samples, (size_t)before_wrap * sizeof(float));
        memcpy(delay->line, samples + before_wrap, (size_t)(count - before_wrap) * sizeof(float));
        return;
    }
    for (TxFrames i = 0, frame = span.start; i < count; i++, frame++) {
        if (delay->fading == 0 && delay->frames != delay->wanted)
            *delay = (TxDelay){delay->line, delay->wanted, delay->wanted, delay->frames,
                               DELAY_FADE_FRAMES};
        delay->line[frame & mask] = samples[i];
        samples[i] = delay->line[(frame - delay->frames) & mask];
        if (delay->fading == 0)
            continue;
        const float left = (float)--delay->fading / DELAY_FADE_FRAMES;
        const float before = delay->line[(frame - delay->frames_before) & mask];
        samples[i] += left * left * (3 - 2 * left) * (before - samples[i]);
    }
}

static void scale(TxMixer *mixer, const TxSmoother *smoother, TxSpan span, float *samples)
{
    const TxLine gain = tx_ramp_line(smoother->level, 1, smoother, span.start);
    if (gain.start != 1 || gain.slope != 0)
        mixer->kernels.scale_along(samples, gain, (int)tx_span_length(span));
}

static void run_span(TxMixer *mixer, TxSpan span)
{
    bool subwoofers = false;
    for (int c = 0; c < mixer->outputs; c++) {
        const TxRamp wet = mixer->stages[c].smoother.cutoffs[TX_SUBWOOFER_CUTOFF].wet;
        subwoofers |= wet.from != 0 || wet.to != 0;
        if (wet.from == 0 && wet.to == 0)
            mixer->stages[c].filters[TX_SUBWOOFER_CUTOFF] = (TxFilterMemory){0};
    }
    if (subwoofers)
        feed_subwoofers(mixer, span);
    for (int c = 0; c < mixer->outputs; c++) {
        TxOutput *output = &mixer->stages[c];
        float *samples = bus_at(mixer, c, span.start);
        for (TxCutoffKind kind = 0; kind <= TX_LOWPASS_CUTOFF; kind++)
            tx_smoother_filter(&output->smoother, kind, SECTIONS, span, &output->filters[kind],
                               samples, samples);
        run_delay(&output->delay, mixer->delay_mask, span, samples);
        scale(mixer, &output->smoother, span, samples);
        scale(mixer, &mixer->master, span, samples);
    }
}

const float *tx_outputs_run(TxMixer *mixer, TxSpan block)
{
    float *ceilings = mixer->envelope;
    TxFrames filled = 0;
    for (TxSpan span = {block.start, block.start}; span.start < block.end; span.start = span.end) {
        span.end = follow(&mixer->master, mixer, span.start);
        for (int c = 0; c < mixer->outputs; c++) {
            const TxFrames due = follow_output(&mixer->stages[c], mixer, span.start);
            span.end = TX_MIN(span.end, due);
        }
        span.end = TX_MIN(span.end, block.end);
        run_span(mixer, span);

        const double db =
            tx_smoother_value(&mixer->master, TX_MIX_CEILING, mixer->master.segment.start);
        if (db == 0 && filled == 0)
            continue;
        const float ceiling = (float)tx_db_to_gain(db);
        for (; filled < span.end - block.start; filled++)
            ceilings[filled] = filled < span.start - block.start ? 1 : ceiling;
    }
    return filled ? ceilings : NULL;
}

#include "mix/player.h"

#include "dsp/oversampling.h"

#include <string.h>

/* The shortest fade that does not click, for whatever comes too late for its own. */
enum { EASE_FRAMES = 192 };

static TxFrames fade_end(TxFade fade)
{
    return fade.start + fade.length;
}

static void find_end(TxPlayer *player)
{
    player->end = TX_MIN(fade_end(player->grain.fade_out), fade_end(player->cut));
}

static uint64_t step_of(const TxPlayer *player, double lane_speed)
{
    const double speed = player->grain.speed * lane_speed;
    return (uint64_t)(TX_MIN(speed, TX_MAX_SPEED) * (double)TX_UNIT_STEP + 0.5);
}

static void move_on(TxPlayer *player, uint64_t step, TxFrames frames)
{
    const int64_t phase =
        player->fraction + (player->grain.reversed ? -1 : 1) * (int64_t)step * frames;
    player->offset += phase >> 32;
    player->fraction = (uint32_t)phase;
}

void tx_player_arrive(TxPlayer *player, TxFrames now, double lane_speed)
{
    const TxGrain *grain = &player->grain;
    player->start = TX_MAX(grain->fade_in.start, now);
    player->offset = (TxFrames)grain->offset;
    player->fraction = (uint32_t)((grain->offset - (double)player->offset) * (double)TX_UNIT_STEP);
    player->eased_in = (TxFade){player->start, grain->fade_in.start < now ? EASE_FRAMES : 0, 0};
    player->cut = (TxFade){.start = TX_NEVER};
    find_end(player);
    move_on(player, step_of(player, lane_speed), player->start - grain->fade_in.start);
}

static TxFade not_before(TxFade fade, TxFrames now)
{
    if (fade.start < now)
        return (TxFade){now, TX_MAX(fade.length, EASE_FRAMES), fade.correlation};
    return fade;
}

void tx_player_release(TxPlayer *player, TxFade fade_out, TxFrames now)
{
    if (player->grain.fade_out.start < now)
        return;
    player->grain.fade_out = not_before(fade_out, now);
    find_end(player);
}

void tx_player_cut(TxPlayer *player, TxFade cut, TxFrames now)
{
    cut = player->start < now ? not_before(cut, now) : cut;
    if (cut.start >= player->cut.start)
        return;
    player->cut = cut;
    find_end(player);
}

static bool is_level(const TxPlayer *player, TxSpan span)
{
    const TxGrain *grain = &player->grain;
    return span.start >= fade_end(grain->fade_in) && span.start >= fade_end(player->eased_in) &&
           span.end <= grain->fade_out.start && span.end <= player->cut.start &&
           grain->contour.count == 0;
}

bool tx_player_is_plain(const TxPlayer *player, TxSpan span, double lane_speed)
{
    const TxGrain *grain = &player->grain;
    return is_level(player, span) && grain->gain == 1 && grain->filter.b0 == 0 &&
           player->fraction == 0 && step_of(player, lane_speed) == TX_UNIT_STEP &&
           player->offset + tx_span_length(span) <= grain->buffer->frames;
}

static void apply_fade(TxMixer *mixer, TxSpan span, TxFade fade, bool rising)
{
    const TxFrames from = TX_MAX(span.start, fade.start);
    const TxFrames to = TX_MIN(span.end, fade_end(fade));
    if (from >= to)
        return;
    const float slope = 1.0F / (float)fade.length;
    const int first = (int)(from - fade.start);
    const TxLine progress =
        rising ? (TxLine){slope / 2, slope, first} : (TxLine){1 - slope / 2, -slope, first};
    mixer->kernels.fade(mixer->envelope + (from - span.start), progress, fade.correlation,
                        (int)(to - from));
}

static void apply_contour(TxMixer *mixer, TxSpan span, const TxGrain *grain)
{
    const TxContour *contour = &grain->contour;
    for (TxFrames from = span.start, to = 0; from < span.end; from = to) {
        const TxFrames age = from - grain->fade_in.start;
        const TxFrames point = age / contour->step;
        TxLine gain = {contour->gains[contour->count - 1], 0, 0};
        to = span.end;
        if (point + 1 < contour->count) {
            const float *gains = contour->gains + point;
            gain = (TxLine){gains[0], (gains[1] - gains[0]) / (float)contour->step,
                            (int)(age % contour->step)};
            to = TX_MIN(to, from + contour->step - gain.first);
        }
        mixer->kernels.scale_along(mixer->envelope + (from - span.start), gain, (int)(to - from));
    }
}

static void draw_envelope(const TxPlayer *player, TxMixer *mixer, TxSpan span)
{
    const TxGrain *grain = &player->grain;
    const float gain = grain->windowed ? 1 : grain->gain;
    const TxFrames count = tx_span_length(span);
#pragma omp simd
    for (TxFrames i = 0; i < count; i++)
        mixer->envelope[i] = gain;
    if (!grain->windowed)
        apply_fade(mixer, span, grain->fade_in, true);
    apply_fade(mixer, span, player->eased_in, true);
    if (!grain->windowed)
        apply_fade(mixer, span, grain->fade_out, false);
    apply_fade(mixer, span, player->cut, false);
    if (grain->contour.count > 0)
        apply_contour(mixer, span, grain);
}

/* Transposed direct form II. `output` may be `input`. */
static void run_filter(TxBiquad filter, float memory[2], const float *input, float *output,
                       int count)
{
    float first = memory[0];
    float second = memory[1];
    for (int i = 0; i < count; i++) {
        const float x = input[i];
        const float y = filter.b0 * x + first;
        first = filter.b1 * x + second - filter.a1 * y;
        second = filter.b2 * x - filter.a2 * y;
        output[i] = y;
    }
    memory[0] = first;
    memory[1] = second;
}

static const float *read_channel(TxPlayer *player, TxMixer *mixer, int channel, uint64_t step,
                                 int count)
{
    const float *samples = tx_player_samples(player, channel);
    if (step != TX_UNIT_STEP || player->fraction != 0) {
        tx_interpolate(mixer->interpolator, samples, player->fraction, step, mixer->resampled,
                       count);
        samples = mixer->resampled;
    }
    if (player->grain.filter.b0 == 0)
        return samples;
    run_filter(player->grain.filter, player->filter_memory[channel], samples, mixer->resampled,
               count);
    return mixer->resampled;
}

/* How many of `wanted` frames can be read before the buffer ends. */
static int frames_left(const TxPlayer *player, uint64_t step, int wanted)
{
    const TxFrames left = player->grain.buffer->frames - player->offset;
    if (left > (TxFrames)TX_BLOCK * (TX_MAX_SPEED + 1))
        return wanted;
    if (left <= 0 || step == 0)
        return 0;
    const uint64_t steps = (((uint64_t)left << 32) - player->fraction + step - 1) / step;
    return (int)TX_MIN(steps, (uint64_t)wanted);
}

void tx_player_add(TxPlayer *player, TxMixer *mixer, TxSpan span, double lane_speed)
{
    const TxSpan own = {TX_MAX(span.start, player->start), TX_MIN(span.end, player->end)};
    if (own.start >= own.end)
        return;
    const uint64_t step = step_of(player, lane_speed);
    const int count = frames_left(player, step, (int)tx_span_length(own));
    const bool level = is_level(player, own);
    if (!level)
        draw_envelope(player, mixer, own);

    for (int c = 0; c < player->channels && count > 0; c++) {
        float *sum = mixer->sums[c] + (own.start - span.start);
        const float *samples = read_channel(player, mixer, c, step, count);
        if (level)
            mixer->kernels.add_along(sum, samples, (TxLine){player->grain.gain, 0, 0}, count);
        else
            mixer->kernels.add_shaped(sum, samples, mixer->envelope, count);
    }
    move_on(player, step, tx_span_length(own));
}

static const float *read_either_way(TxPlayer *player, TxMixer *mixer, int channel, uint64_t step,
                                    int count)
{
    const float *samples = tx_player_samples(player, channel);
    float *output = mixer->resampled;
    if (player->grain.oversampled) {
        tx_read_oversampled(mixer->kernels.path, samples, player->fraction,
                            player->grain.reversed ? -(int64_t)step : (int64_t)step, output, count);
        return output;
    }
    if (!player->grain.reversed)
        return read_channel(player, mixer, channel, step, count);
    const int64_t last = player->fraction - (int64_t)step * (count - 1);
    if (step == TX_UNIT_STEP && player->fraction == 0)
        memcpy(output, samples + (last >> 32), (size_t)count * sizeof *output);
    else
        tx_interpolate(mixer->interpolator, samples + (last >> 32), (uint32_t)last, step, output,
                       count);
    for (int i = 0; i < count / 2; i++) {
        const float early = output[i];
        output[i] = output[count - 1 - i];
        output[count - 1 - i] = early;
    }
    return output;
}

/* The plan has made sure that such a grain lies within its buffer. */
static void add_windowed(TxPlayer *player, TxMixer *mixer, TxSpan span)
{
    const TxGrain *grain = &player->grain;
    const TxSpan own = {TX_MAX(span.start, player->start), TX_MIN(span.end, player->end)};
    const int count = (int)tx_span_length(own);
    if (count <= 0)
        return;
    const uint64_t step = step_of(player, 1);
    const bool shaped = grain->contour.count > 0 || own.start < fade_end(player->eased_in) ||
                        player->cut.start < own.end;
    if (shaped)
        draw_envelope(player, mixer, own);
    const float up = 1.0F / (float)TX_MAX(grain->fade_in.length, 1);
    const float down = 1.0F / (float)TX_MAX(grain->fade_out.length, 1);
    const TxLine rise = {up / 2, up, (int)(own.start - grain->fade_in.start)};
    const TxLine fall = {-down / 2, -down, (int)(own.start - fade_end(grain->fade_out))};
    for (int c = 0; c < player->channels; c++) {
        const float *samples = read_either_way(player, mixer, c, step, count);
        TxPanPair pair = player->pairs[c];
        if (shaped) {
            float *product = memset(mixer->sums[0], 0, (size_t)count * sizeof(float));
            mixer->kernels.add_shaped(product, samples, mixer->envelope, count);
            samples = product;
        }
        for (int side = 0; side < 2; side++)
            pair.gains[side] *= grain->gain;
        float *const sums[] = {mixer->sent[pair.first] + (own.start - span.start),
                               mixer->sent[pair.first + 1] + (own.start - span.start)};
        mixer->kernels.add_windowed(sums, pair.gains, samples, rise, fall, count);
    }
    move_on(player, step, count);
}

void tx_player_place(TxPlayer *player, TxMixer *mixer, TxSpan span)
{
    if (player->grain.windowed) {
        add_windowed(player, mixer, span);
        return;
    }
    const int channels = player->channels;
    const int count = (int)tx_span_length(span);
    for (int c = 0; c < channels; c++)
        memset(mixer->sums[c], 0, (size_t)count * sizeof(float));
    tx_player_add(player, mixer, span, 1);
    for (int c = 0; c < channels; c++) {
        const TxPanPair pair = player->pairs[c];
        for (int side = 0; side < 2; side++)
            if (pair.gains[side] != 0)
                mixer->kernels.add_along(mixer->sent[pair.first + side], mixer->sums[c],
                                         (TxLine){pair.gains[side], 0, 0}, count);
    }
}

/* The control thread's side of the mixer: it makes commands, posts them and frees them. */
#include "mix/mixer.h"
#include "mix/lane.h"
#include "mix/outputs.h"
#include "mix/smoother.h"

#include <stdlib.h>
#include <string.h>

/* The time constant of gain and pan: too slow to click, and too quick to feel late. */
static const double SMOOTHING_S = 0.005;

TxMixer *tx_mixer_new(int outputs, int rate_hz)
{
    const size_t bytes = sizeof(TxMixer) + (size_t)outputs * sizeof(TxBus);
    TxMixer *mixer = aligned_alloc(TX_CACHE_LINE, bytes);
    if (!mixer)
        return NULL;
    /* This touches each page, so that the audio thread never faults one in. */
    explicit_bzero(mixer, bytes);
    mixer->outputs = outputs;
    mixer->rate_hz = rate_hz;
    mixer->smoothing = 1 - exp(-TX_SEGMENT_FRAMES / (SMOOTHING_S * rate_hz));
    mixer->kernels = tx_kernels(tx_vector_path());
    mixer->limiter = tx_limiter(rate_hz);
    mixer->interpolator = tx_interpolator_new();
    if (mixer->interpolator && tx_outputs_open(mixer))
        return mixer;
    tx_interpolator_free(mixer->interpolator);
    free(mixer);
    return NULL;
}

static void free_commands(TxCommand *command)
{
    for (TxCommand *next; command; command = next) {
        next = command->next;
        if (command->kind == TX_COMMAND_PLAY)
            tx_buffer_unref(((TxPlayer *)command)->grain.buffer);
        free(command);
    }
}

void tx_mixer_free(TxMixer *mixer)
{
    if (!mixer)
        return;
    /* With the audio thread gone, stand in for it, so that every command finds its way back. */
    tx_mixer_commit(mixer);
    tx_mixer_process(mixer, NULL, 0);
    for (TxCommand *command = mixer->lanes, *next; command; command = next) {
        next = command->next;
        tx_lane_finish(command->lane);
    }
    tx_outputs_close(mixer);
    free_commands(mixer->finished.first);
    free_commands(atomic_load(&mixer->spent));
    tx_interpolator_free(mixer->interpolator);
    free(mixer);
}

void tx_mixer_start_at(TxMixer *mixer, TxFrames frame)
{
    mixer->mixed = frame;
    atomic_store(&mixer->now, frame);
    atomic_store(&mixer->clock, frame);
}

TxFrames tx_mixer_clock(const TxMixer *mixer)
{
    return atomic_load(&mixer->clock);
}

TxFrames tx_mixer_now(const TxMixer *mixer)
{
    return atomic_load(&mixer->now);
}

TxFrames tx_mixer_horizon(const TxMixer *mixer, size_t frames)
{
    return tx_mixer_clock(mixer) + TX_LOOK_AHEAD + (TxFrames)frames;
}

void tx_mixer_commit(TxMixer *mixer)
{
    if (mixer->queued)
        tx_commands_hand_over(&mixer->posted, mixer->queued, mixer->oldest_queued);
    mixer->queued = NULL;
    free_commands(atomic_exchange(&mixer->spent, NULL));
}

static void queue(TxMixer *mixer, TxCommand *command, TxCommandKind kind, TxLane *lane, TxFrames at)
{
    *command = (TxCommand){.next = mixer->queued, .kind = kind, .lane = lane, .at = at};
    if (!mixer->queued)
        mixer->oldest_queued = command;
    mixer->queued = command;
}

static void queue_curve(TxMixer *mixer, TxLane *lane, int output, TxMixControl which, TxFrames at,
                        TxCurve curve)
{
    TxCurveCommand *command = malloc(sizeof *command + curve.count * sizeof(TxPoint));
    if (!command)
        return;
    command->output = output;
    command->which = which;
    command->count = curve.count;
    if (curve.count > 0)
        memcpy(command->points, curve.points, curve.count * sizeof(TxPoint));
    queue(mixer, &command->command, TX_COMMAND_CURVE, lane, at);
}

void tx_mixer_set(TxMixer *mixer, int output, TxMixControl which, TxFrames at, TxCurve curve)
{
    queue_curve(mixer, NULL, output, which, at, curve);
}

void tx_lane_set(TxLane *lane, TxMixControl which, TxFrames at, TxCurve curve)
{
    queue_curve(lane->mixer, lane, 0, which, at, curve);
}

TxLane *tx_lane_open(TxMixer *mixer, const TxRoute *route, uint64_t rank, TxFrames at)
{
    TxLane *lane = calloc(1, sizeof *lane + (size_t)route->count * sizeof lane->sends[0]);
    if (!lane)
        return NULL;
    lane->mixer = mixer;
    lane->rank = rank;
    lane->end = TX_NEVER;
    lane->route = *route;
    lane->smoother.speed = 1;
    lane->smoother.segment = (TxSpan){at, at};
    queue(mixer, &lane->command, TX_COMMAND_OPEN, lane, at);
    return lane;
}

void tx_lane_close(TxLane *lane, TxFrames at)
{
    queue(lane->mixer, &lane->close, TX_COMMAND_CLOSE, lane, at);
}

void tx_lane_play(TxLane *lane, const TxGrain *grain)
{
    const size_t channels = grain->channel ? 1 : (size_t)grain->buffer->channels;
    TxPlayer *player = calloc(1, sizeof *player + channels * sizeof player->filter_memory[0]);
    if (!player)
        return;
    player->grain = *grain;
    player->channels = (int)channels;
    player->layout = grain->channel ? 0 : grain->buffer->layout;
    player->samples = tx_buffer_channel(grain->buffer, TX_MAX(grain->channel - 1, 0));
    for (int c = 0; grain->placed && c < player->channels; c++)
        player->pairs[c] = tx_pan_pair(grain->pan, c, player->channels, lane->route.count);
    tx_buffer_ref(grain->buffer);
    queue(lane->mixer, &player->command, TX_COMMAND_PLAY, lane, grain->fade_in.start);
}

static void queue_fade(TxLane *lane, TxCommandKind kind, uint64_t serial, TxFade fade)
{
    TxFadeCommand *command = malloc(sizeof *command);
    if (!command)
        return;
    command->serial = serial;
    command->fade = fade;
    queue(lane->mixer, &command->command, kind, lane, fade.start);
}

void tx_lane_release(TxLane *lane, uint64_t serial, TxFade fade_out)
{
    queue_fade(lane, TX_COMMAND_RELEASE, serial, fade_out);
}

void tx_lane_cut(TxLane *lane, uint64_t serial, TxFade cut)
{
    queue_fade(lane, TX_COMMAND_CUT, serial, cut);
}

void tx_lane_withdraw(TxLane *lane, uint64_t serial)
{
    queue_fade(lane, TX_COMMAND_WITHDRAW, serial, (TxFade){0});
}

float tx_lane_take_energy(TxLane *lane)
{
    return atomic_exchange(&lane->energy, 0);
}

double tx_mixer_most_limiting_db(const TxMixer *mixer)
{
    return -20 * log10(mixer->limiter.least_gain);
}

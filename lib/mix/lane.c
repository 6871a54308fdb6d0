#include "mix/lane.h"

#include "mix/player.h"
#include "mix/smoother.h"

#include <string.h>

static TxPlayer *first_player(const TxLane *lane)
{
    return (TxPlayer *)lane->players.first;
}

static TxPlayer *next_player(const TxPlayer *player)
{
    return (TxPlayer *)player->command.next;
}

/* Gives back the grains that have nothing to play from `frame` on. */
static void drop_players(TxLane *lane, TxFrames frame)
{
    TxCommandList players = lane->players;
    lane->players = (TxCommandList){0};
    for (TxCommand *command = tx_commands_take(&players); command;
         command = tx_commands_take(&players)) {
        const TxPlayer *player = (TxPlayer *)command;
        const bool over = player->end <= TX_MAX(frame, player->start);
        tx_commands_append(over ? &lane->mixer->finished : &lane->players, command);
    }
}

static void change_fade(TxLane *lane, TxFadeCommand *change)
{
    const TxFrames now = lane->mixer->mixed;
    for (TxPlayer *player = first_player(lane); player; player = next_player(player)) {
        if (player->grain.serial != change->serial)
            continue;
        if (change->command.kind == TX_COMMAND_CUT)
            tx_player_cut(player, change->fade, now);
        else
            tx_player_release(player, change->fade, now);
    }
    tx_commands_append(&lane->mixer->finished, &change->command);
    drop_players(lane, now);
}

/* The fade gain is not smoothed, so a fade that comes late must start late, and not part of the way
 * in.
 */
static void take_curve(TxLane *lane, TxCurveCommand *curve)
{
    if (curve->which == TX_LANE_FADE) {
        lane->lateness = TX_MAX(lane->mixer->mixed - curve->command.at, 0);
        for (size_t i = 0; i < curve->count; i++)
            curve->points[i].frame += lane->lateness;
    }
    tx_commands_append(&lane->smoother.waiting, &curve->command);
}

void tx_lane_apply(TxLane *lane, TxCommand *command)
{
    if (command->kind == TX_COMMAND_CURVE) {
        take_curve(lane, (TxCurveCommand *)command);
    } else if (command->kind == TX_COMMAND_CLOSE) {
        lane->end = command->at + lane->lateness;
    } else if (command->kind == TX_COMMAND_PLAY) {
        tx_player_arrive((TxPlayer *)command, lane->mixer->mixed, lane->smoother.speed);
        tx_commands_append(&lane->players, command);
    } else {
        change_fade(lane, (TxFadeCommand *)command);
    }
}

static void begin_segment(TxLane *lane, TxFrames frame)
{
    TxSmoother *smoother = &lane->smoother;
    const float share = tx_smoother_share(smoother, frame);
    lane->level = tx_smoother_advance(smoother, lane->mixer, frame);
    for (int place = 0; place < lane->route.count; place++)
        for (TxPanLaw law = 0; law < TX_PAN_LAWS; law++)
            tx_ramp_turn(&lane->ramps[place][law], share,
                         lane->level * tx_pan_gain(law, smoother->pan, place, lane->route.count));
}

/* Points `sums` at the sum of the grains that have this many channels. */
static void sum_players(TxLane *lane, TxSpan span, int channels, const float **sums)
{
    TxMixer *mixer = lane->mixer;
    TxPlayer *last = NULL;
    int count = 0;
    for (TxPlayer *player = first_player(lane); player; player = next_player(player)) {
        if (tx_player_sounds(player, span) && player->grain.buffer->channels == channels) {
            last = player;
            count++;
        }
    }
    /* Between its fades a grain is mostly alone, and then it is panned straight from its buffer. */
    if (count == 1 && tx_player_is_plain(last, span, lane->smoother.speed)) {
        for (int c = 0; c < channels; c++)
            sums[c] = tx_buffer_channel(last->grain.buffer, c) + last->offset;
        last->offset += tx_span_length(span);
        return;
    }
    for (int c = 0; c < channels; c++)
        sums[c] = memset(mixer->sums[c], 0, (size_t)tx_span_length(span) * sizeof(float));
    for (TxPlayer *player = first_player(lane); player; player = next_player(player))
        if (player->grain.buffer->channels == channels)
            tx_player_add(player, mixer, span, lane->smoother.speed);
}

/* Returns the energy, for the meter. */
static float mix_channels(TxLane *lane, TxSpan span, int channels)
{
    TxMixer *mixer = lane->mixer;
    const float *sums[TX_MAX_CHANNELS];
    sum_players(lane, span, channels, sums);

    const int count = (int)tx_span_length(span);
    const TxRoute *route = &lane->route;
    float energy = 0;
    for (int c = 0; c < channels; c++) {
        mixer->kernels.add_energy(&energy, sums[c], count);
        for (int place = 0; place < route->count; place++) {
            const TxLine gain = tx_ramp_line(lane->ramps[place][tx_pan_law(channels)],
                                             tx_pan_share(c, channels, place, route->count),
                                             &lane->smoother, span.start);
            float *bus = tx_bus_input(&mixer->bus[route->outputs[place]]);
            if (gain.start != 0 || gain.slope != 0)
                mixer->kernels.add_along(bus + (span.start - mixer->mixed), sums[c], gain, count);
        }
    }
    return energy * lane->level * lane->level / (float)channels;
}

/* A corpus may mix mono and stereo files, so each number of channels is panned by itself. */
static float mix_span(TxLane *lane, TxSpan span)
{
    uint64_t widths = 0;
    for (const TxPlayer *player = first_player(lane); player; player = next_player(player))
        if (tx_player_sounds(player, span))
            widths |= UINT64_C(1) << (player->grain.buffer->channels - 1);
    float energy = 0;
    for (; widths; widths &= widths - 1)
        energy += mix_channels(lane, span, __builtin_ctzll(widths) + 1);
    return energy;
}

void tx_lane_mix(TxLane *lane, TxSpan block)
{
    const TxFrames end = TX_MIN(block.end, lane->end);
    float energy = 0;
    for (TxFrames frame = TX_MAX(block.start, lane->command.at); frame < end;) {
        if (frame >= tx_smoother_due(&lane->smoother))
            begin_segment(lane, frame);
        const TxFrames due = tx_smoother_due(&lane->smoother);
        const TxSpan span = {frame, TX_MIN(end, due)};
        energy += mix_span(lane, span);
        frame = span.end;
    }
    if (lane->players.first && first_player(lane)->end <= block.end)
        drop_players(lane, block.end);

    float before = atomic_load_explicit(&lane->energy, memory_order_relaxed);
    while (!atomic_compare_exchange_weak(&lane->energy, &before, before + energy))
        continue;
}

void tx_lane_finish(TxLane *lane)
{
    drop_players(lane, 2 * TX_NEVER);
    tx_smoother_finish(&lane->smoother, lane->mixer);
    tx_commands_append(&lane->mixer->finished, &lane->command);
}

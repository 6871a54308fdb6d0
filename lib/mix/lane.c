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
static void drop_players(TxLane *lane, TxCommandList *list, TxFrames frame)
{
    TxCommandList players = *list;
    *list = (TxCommandList){0};
    for (TxCommand *command = NULL; (command = tx_commands_take(&players));) {
        const TxPlayer *player = (TxPlayer *)command;
        const bool over = player->end <= TX_MAX(frame, player->start);
        tx_commands_append(over ? &lane->mixer->finished : list, command);
    }
}

static void change_fade(TxPlayer *player, const TxFadeCommand *change, TxFrames now)
{
    const uint64_t serial = player->grain.serial;
    if (change->command.kind == TX_COMMAND_WITHDRAW && serial >= change->serial)
        tx_player_cut(player, (TxFade){.start = player->grain.fade_in.start}, now);
    else if (change->command.kind == TX_COMMAND_RELEASE && serial == change->serial)
        tx_player_release(player, change->fade, now);
    else if (change->command.kind == TX_COMMAND_CUT &&
             (serial == change->serial || change->serial == TX_ALL_GRAINS))
        tx_player_cut(player, change->fade, now);
}

static void change_fades(TxLane *lane, TxFadeCommand *change)
{
    TxCommandList *const lists[] = {&lane->players, &lane->placed, &lane->upcoming};
    for (size_t i = 0; i < TX_COUNT(lists); i++) {
        for (TxPlayer *player = (TxPlayer *)lists[i]->first; player; player = next_player(player))
            change_fade(player, change, lane->mixer->mixed);
        drop_players(lane, lists[i], lane->mixer->mixed);
    }
    tx_commands_append(&lane->mixer->finished, &change->command);
}

/* The fade gain is not smoothed, so a fade that comes late must start late, and not part of the way
 * in.
 */
static void take_curve(TxLane *lane, TxCurveCommand *curve)
{
    if (curve->which == TX_MIX_FADE) {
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
        TxPlayer *player = (TxPlayer *)command;
        const bool placed = player->grain.placed;
        tx_player_arrive(player, lane->mixer->mixed, placed ? 1 : lane->smoother.speed);
        tx_commands_append(placed ? &lane->upcoming : &lane->players, command);
    } else {
        change_fades(lane, (TxFadeCommand *)command);
    }
}

static void begin_segment(TxLane *lane, TxFrames frame)
{
    TxSmoother *smoother = &lane->smoother;
    const float share = tx_smoother_share(smoother, frame);
    const bool was_filtering = smoother->filtering;
    tx_smoother_advance(smoother, lane->mixer, frame);
    for (int place = 0; place < lane->route.count; place++) {
        TxSend *send = &lane->sends[place];
        for (TxPanLaw law = 0; law < TX_PAN_LAWS; law++) {
            const float gain = tx_pan_gain(law, smoother->pan, place, lane->route.count);
            tx_ramp_turn(&send->direct[law], share, smoother->level.to * gain);
            tx_ramp_turn(&send->panned[law], share, gain);
        }
        if (smoother->filtering && !was_filtering)
            memset(send->filters, 0, sizeof send->filters);
    }
}

/* Grains of one format have the same channels and layout. It grows with the channels. */
static uint64_t format_of(const TxPlayer *player)
{
    return (uint64_t)player->channels << 32 | player->layout;
}

/* Points `sums` at the sum of the grains that have the format of `like`. */
static void sum_players(TxLane *lane, TxSpan span, const TxPlayer *like, const float **sums)
{
    const int channels = like->channels;
    TxMixer *mixer = lane->mixer;
    TxPlayer *last = NULL;
    int count = 0;
    for (TxPlayer *player = first_player(lane); player; player = next_player(player)) {
        if (tx_player_sounds(player, span) && format_of(player) == format_of(like)) {
            last = player;
            count++;
        }
    }
    /* Between its fades a grain is mostly alone, and then it is panned straight from its buffer. */
    if (count == 1 && tx_player_is_plain(last, span, lane->smoother.speed)) {
        for (int c = 0; c < channels; c++)
            sums[c] = tx_player_samples(last, c);
        last->offset += tx_span_length(span);
        return;
    }
    for (int c = 0; c < channels; c++)
        sums[c] = memset(mixer->sums[c], 0, (size_t)tx_span_length(span) * sizeof(float));
    for (TxPlayer *player = first_player(lane); player; player = next_player(player))
        if (format_of(player) == format_of(like))
            tx_player_add(player, mixer, span, lane->smoother.speed);
}

/* Pans to the bus, or to `sent` if a filter comes first. Returns the energy that reached the bus.
 */
static float mix_channels(TxLane *lane, TxSpan span, const TxPlayer *like)
{
    const int channels = like->channels;
    TxMixer *mixer = lane->mixer;
    const float *sums[TX_MAX_CHANNELS];
    sum_players(lane, span, like, sums);

    const int count = (int)tx_span_length(span);
    const TxRoute *route = &lane->route;
    const bool filtering = lane->smoother.filtering;
    float energy = 0;
    for (int c = 0; c < channels; c++) {
        mixer->kernels.add_energy(&energy, sums[c], count);
        for (int place = 0; place < route->count; place++) {
            const TxSend *send = &lane->sends[place];
            const TxLine gain =
                tx_ramp_line((filtering ? send->panned : send->direct)[tx_pan_law(channels)],
                             tx_pan_share(like->layout, c, channels, place, route->count),
                             &lane->smoother, span.start);
            float *to =
                filtering ? mixer->sent[place] : tx_bus_input(&mixer->bus[route->outputs[place]]);
            if (gain.start != 0 || gain.slope != 0)
                mixer->kernels.add_along(to + (span.start - mixer->mixed), sums[c], gain, count);
        }
    }
    return filtering ? 0 : energy / (float)channels;
}

/* A corpus may mix mono and stereo files, so each format is panned by itself. */
static float mix_span(TxLane *lane, TxSpan span)
{
    float energy = 0;
    for (uint64_t mixed = 0;;) {
        const TxPlayer *next = NULL;
        for (const TxPlayer *player = first_player(lane); player; player = next_player(player)) {
            const uint64_t format = format_of(player);
            if (format > mixed && (!next || format < format_of(next)) &&
                tx_player_sounds(player, span))
                next = player;
        }
        if (!next)
            return energy;
        mixed = format_of(next);
        energy += mix_channels(lane, span, next);
    }
}

static void clear_sent(const TxLane *lane, TxSpan block)
{
    for (int place = 0; place < lane->route.count; place++)
        memset(lane->mixer->sent[place], 0, (size_t)tx_span_length(block) * sizeof(float));
}

/* Placed grains heed no curve, so they take the block whole. Returns whether there are any. */
static bool mix_placed(TxLane *lane, TxSpan block)
{
    while (lane->upcoming.first && ((TxPlayer *)lane->upcoming.first)->start < block.end)
        tx_commands_append(&lane->placed, tx_commands_take(&lane->upcoming));
    if (!lane->placed.first)
        return false;
    clear_sent(lane, block);
    for (TxPlayer *player = (TxPlayer *)lane->placed.first; player; player = next_player(player))
        tx_player_place(player, lane->mixer, block);
    drop_players(lane, &lane->placed, block.end);
    return true;
}

/* Filters what is in `sent`, and adds it to the bus. Returns the energy. */
static float pass_on_sent(TxLane *lane, TxSpan span)
{
    TxMixer *mixer = lane->mixer;
    const TxSmoother *smoother = &lane->smoother;
    const int count = (int)tx_span_length(span);
    const TxFrames into_block = span.start - mixer->mixed;
    float energy = 0;
    for (int place = 0; place < lane->route.count; place++) {
        float *samples = mixer->sent[place] + into_block;
        for (TxCutoffKind kind = 0; kind <= TX_LOWPASS_CUTOFF; kind++)
            tx_smoother_filter(smoother, kind, 1, span, &lane->sends[place].filters[kind], samples,
                               samples);
        mixer->kernels.add_energy(&energy, samples, count);
        mixer->kernels.add_along(tx_bus_input(&mixer->bus[lane->route.outputs[place]]) + into_block,
                                 samples, tx_ramp_line(smoother->level, 1, smoother, span.start),
                                 count);
    }
    return energy / (float)TX_MIN(lane->route.count, 2);
}

void tx_lane_mix(TxLane *lane, TxSpan block)
{
    const TxSmoother *smoother = &lane->smoother;
    const TxFrames end = TX_MIN(block.end, lane->end);
    const bool placed = mix_placed(lane, block);
    bool cleared = placed;
    float energy = 0;
    for (TxFrames frame = TX_MAX(block.start, lane->command.at); frame < end;) {
        if (frame >= tx_smoother_due(smoother))
            begin_segment(lane, frame);
        if (smoother->filtering && !cleared)
            clear_sent(lane, block);
        cleared |= smoother->filtering;
        const TxFrames due = tx_smoother_due(smoother);
        const TxSpan span = {frame, TX_MIN(end, due)};
        float own = mix_span(lane, span);
        if (placed || smoother->filtering)
            own += pass_on_sent(lane, span);
        energy += own * smoother->level.to * smoother->level.to;
        frame = span.end;
    }
    if (lane->players.first && first_player(lane)->end <= block.end)
        drop_players(lane, &lane->players, block.end);

    float before = atomic_load_explicit(&lane->energy, memory_order_relaxed);
    while (!atomic_compare_exchange_weak(&lane->energy, &before, before + energy))
        continue;
}

void tx_lane_finish(TxLane *lane)
{
    drop_players(lane, &lane->players, 2 * TX_NEVER);
    drop_players(lane, &lane->placed, 2 * TX_NEVER);
    drop_players(lane, &lane->upcoming, 2 * TX_NEVER);
    tx_smoother_finish(&lane->smoother, lane->mixer);
    tx_commands_append(&lane->mixer->finished, &lane->command);
}

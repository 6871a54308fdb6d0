/* The control thread's side of the mixer: it makes orders, posts them and frees them. */
#include "mix/follower.h"
#include "mix/lane.h"

#include <stdlib.h>
#include <string.h>

/* The time constant of gain and pan: too slow to click, and too quick to feel late. */
static const double smoothing_s = 0.005;

TxMixer *tx_mixer_new(int outputs, int rate_hz)
{
    const size_t bytes = sizeof(TxMixer) + (size_t)outputs * sizeof(TxBus);
    TxMixer *mixer = aligned_alloc(TX_CACHE_LINE, bytes);
    if (!mixer)
        return NULL;
    /* This touches each page, so that the audio thread never faults one in. */
    explicit_bzero(mixer, bytes);
    mixer->outputs = outputs;
    mixer->smoothing = 1 - exp(-TX_SEGMENT_FRAMES / (smoothing_s * rate_hz));
    mixer->kernels = tx_kernels(tx_vector_path());
    mixer->limiter = tx_limiter(rate_hz);
    mixer->interpolator = tx_interpolator_new();
    if (mixer->interpolator)
        return mixer;
    free(mixer);
    return NULL;
}

static void free_orders(TxOrder *order)
{
    for (TxOrder *next; order; order = next) {
        next = order->next;
        if (order->kind == TX_ORDER_PLAY)
            tx_buffer_unref(((TxPlayer *)order)->grain.buffer);
        free(order);
    }
}

void tx_mixer_free(TxMixer *mixer)
{
    if (!mixer)
        return;
    /* With the audio thread gone, stand in for it, so that every order finds its way back. */
    tx_mixer_commit(mixer);
    tx_mixer_process(mixer, NULL, 0);
    for (TxOrder *order = mixer->lanes, *next; order; order = next) {
        next = order->next;
        tx_lane_finish(order->lane);
    }
    tx_follower_finish(&mixer->master, mixer);
    free_orders(mixer->finished.first);
    free_orders(atomic_load(&mixer->spent));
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
    if (mixer->drafted)
        tx_orders_hand_over(&mixer->posted, mixer->drafted, mixer->oldest_drafted);
    mixer->drafted = NULL;
    free_orders(atomic_exchange(&mixer->spent, NULL));
}

static void draft(TxMixer *mixer, TxOrder *order, TxOrderKind kind, TxLane *lane, TxFrames at)
{
    *order = (TxOrder){.next = mixer->drafted, .kind = kind, .lane = lane, .at = at};
    if (!mixer->drafted)
        mixer->oldest_drafted = order;
    mixer->drafted = order;
}

static void draft_curve(TxMixer *mixer, TxLane *lane, TxLaneCurve which, TxFrames at, TxCurve curve)
{
    TxCurveOrder *order = malloc(sizeof *order + curve.count * sizeof(TxPoint));
    if (!order)
        return;
    order->which = which;
    order->count = curve.count;
    memcpy(order->points, curve.points, curve.count * sizeof(TxPoint));
    draft(mixer, &order->order, TX_ORDER_CURVE, lane, at);
}

void tx_mixer_set_gain(TxMixer *mixer, TxFrames at, TxCurve gain_db)
{
    draft_curve(mixer, NULL, TX_LANE_GAIN, at, gain_db);
}

void tx_lane_set(TxLane *lane, TxLaneCurve which, TxFrames at, TxCurve curve)
{
    draft_curve(lane->mixer, lane, which, at, curve);
}

TxLane *tx_lane_open(TxMixer *mixer, const TxRoute *route, uint64_t rank, TxFrames at)
{
    TxLane *lane = calloc(1, sizeof *lane + (size_t)route->count * sizeof lane->ramps[0]);
    if (!lane)
        return NULL;
    lane->mixer = mixer;
    lane->rank = rank;
    lane->end = TX_NEVER;
    lane->route = *route;
    lane->follower.speed = 1;
    lane->follower.segment = (TxSpan){at, at};
    draft(mixer, &lane->order, TX_ORDER_OPEN, lane, at);
    return lane;
}

void tx_lane_close(TxLane *lane, TxFrames at)
{
    draft(lane->mixer, &lane->close, TX_ORDER_CLOSE, lane, at);
}

void tx_lane_play(TxLane *lane, const TxGrain *grain)
{
    const size_t channels = (size_t)grain->buffer->channels;
    TxPlayer *player = calloc(1, sizeof *player + channels * sizeof player->filter_memory[0]);
    if (!player)
        return;
    player->grain = *grain;
    tx_buffer_ref(grain->buffer);
    draft(lane->mixer, &player->order, TX_ORDER_PLAY, lane, grain->fade_in.start);
}

static void draft_fade(TxLane *lane, TxOrderKind kind, uint64_t serial, TxFade fade)
{
    TxFadeOrder *order = malloc(sizeof *order);
    if (!order)
        return;
    order->serial = serial;
    order->fade = fade;
    draft(lane->mixer, &order->order, kind, lane, fade.start);
}

void tx_lane_release(TxLane *lane, uint64_t serial, TxFade fade_out)
{
    draft_fade(lane, TX_ORDER_RELEASE, serial, fade_out);
}

void tx_lane_cut(TxLane *lane, uint64_t serial, TxFade cut)
{
    draft_fade(lane, TX_ORDER_CUT, serial, cut);
}

float tx_lane_take_energy(TxLane *lane)
{
    return atomic_exchange(&lane->energy, 0);
}

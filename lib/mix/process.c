/* The audio thread's call. Nothing that it reaches allocates, locks, logs or waits. */
#include "mix/follower.h"
#include "mix/lane.h"
#include "mix/prefetch.h"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

/* Denormal numbers are a hundred times slower on x86. Returns the mode to restore. */
static unsigned set_float_mode(unsigned keep, unsigned set)
{
#if defined(__x86_64__)
    const unsigned before = _mm_getcsr();
    _mm_setcsr((before & keep) | set);
    return before;
#else
    return keep & set;
#endif
}

static void open_lane(TxMixer *mixer, TxLane *lane)
{
    TxOrder **link = &mixer->lanes;
    while (*link && (*link)->lane->rank <= lane->rank)
        link = &(*link)->next;
    lane->order.next = *link;
    *link = &lane->order;
}

static void obey(TxMixer *mixer, TxOrder *order)
{
    if (!order->lane)
        tx_orders_append(&mixer->master.waiting, order);
    else if (order->kind == TX_ORDER_OPEN)
        open_lane(mixer, order->lane);
    else
        tx_lane_obey(order->lane, order);
}

static void take_orders(TxMixer *mixer)
{
    TxOrder *oldest = NULL;
    for (TxOrder *order = atomic_exchange(&mixer->posted, NULL), *older; order; order = older) {
        older = order->next;
        order->next = oldest;
        oldest = order;
    }
    for (TxOrder *order = oldest, *newer; order; order = newer) {
        newer = order->next;
        obey(mixer, order);
    }
}

static void mix_lanes(TxMixer *mixer, TxSpan block)
{
    for (TxOrder **link = &mixer->lanes; *link;) {
        TxLane *lane = (*link)->lane;
        tx_prefetch_after(lane, block);
        tx_lane_mix(lane, block);
        if (lane->end > block.end) {
            link = &lane->order.next;
        } else {
            *link = lane->order.next;
            tx_lane_finish(lane);
        }
    }
}

static void apply_master_gain(TxMixer *mixer, TxSpan block)
{
    TxFollower *master = &mixer->master;
    for (TxFrames frame = block.start, end = 0; frame < block.end; frame = end) {
        if (frame >= tx_follower_due(master)) {
            const bool first = !master->started;
            const float share = tx_follower_share(master, frame);
            tx_ramp_turn(&mixer->master_ramp, share, tx_follower_advance(master, mixer, frame));
            if (first)
                mixer->master_ramp.from = mixer->master_ramp.to;
        }
        const TxFrames due = tx_follower_due(master);
        end = TX_MIN(block.end, due);
        const TxLine gain = tx_ramp_line(mixer->master_ramp, 1, master, frame);
        for (int c = 0; c < mixer->outputs && (gain.start != 1 || gain.slope != 0); c++)
            mixer->kernels.scale_along(tx_bus_input(&mixer->bus[c]) + (frame - block.start), gain,
                                       (int)(end - frame));
    }
}

static void mix(TxMixer *mixer, float *const *outputs, size_t frames)
{
    for (size_t done = 0; done < frames; done += TX_BLOCK) {
        const int count = (int)TX_MIN(frames - done, TX_BLOCK);
        const TxSpan block = {mixer->mixed, mixer->mixed + count};
        mix_lanes(mixer, block);
        apply_master_gain(mixer, block);
        tx_limiter_run(&mixer->limiter, &mixer->kernels, mixer->bus, mixer->outputs, outputs, done,
                       count);
        mixer->mixed = block.end;
    }
}

void tx_mixer_process(TxMixer *mixer, float *const *outputs, size_t frames)
{
    enum { FLUSH_DENORMALS = 0x8040 };
    const unsigned float_mode = set_float_mode(~0U, FLUSH_DENORMALS);
    const TxFrames clock = tx_mixer_clock(mixer);
    atomic_store(&mixer->now, tx_mixer_horizon(mixer, frames));
    take_orders(mixer);

    /* The first call fills the look-ahead, so that each sound leaves at its own frame. */
    if (mixer->mixed == clock)
        mix(mixer, NULL, TX_LOOK_AHEAD);
    mix(mixer, outputs, frames);

    if (mixer->finished.first)
        tx_orders_hand_over(&mixer->spent, mixer->finished.first, mixer->finished.last);
    mixer->finished = (TxOrders){0};
    atomic_store(&mixer->clock, clock + (TxFrames)frames);
    set_float_mode(0, float_mode);
}

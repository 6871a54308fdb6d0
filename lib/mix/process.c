/* The audio thread's call. Nothing that it reaches allocates, locks, logs or waits. */
#include "mix/lane.h"
#include "mix/prefetch.h"
#include "mix/smoother.h"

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
    TxCommand **link = &mixer->lanes;
    while (*link && (*link)->lane->rank <= lane->rank)
        link = &(*link)->next;
    lane->command.next = *link;
    *link = &lane->command;
}

static void apply(TxMixer *mixer, TxCommand *command)
{
    if (!command->lane)
        tx_commands_append(&mixer->master.waiting, command);
    else if (command->kind == TX_COMMAND_OPEN)
        open_lane(mixer, command->lane);
    else
        tx_lane_apply(command->lane, command);
}

static void take_commands(TxMixer *mixer)
{
    TxCommand *oldest = NULL;
    for (TxCommand *command = atomic_exchange(&mixer->posted, NULL), *older; command;
         command = older) {
        older = command->next;
        command->next = oldest;
        oldest = command;
    }
    for (TxCommand *command = oldest, *newer; command; command = newer) {
        newer = command->next;
        apply(mixer, command);
    }
}

static void mix_lanes(TxMixer *mixer, TxSpan block)
{
    for (TxCommand **link = &mixer->lanes; *link;) {
        TxLane *lane = (*link)->lane;
        tx_prefetch_after(lane, block);
        tx_lane_mix(lane, block);
        if (lane->end > block.end) {
            link = &lane->command.next;
        } else {
            *link = lane->command.next;
            tx_lane_finish(lane);
        }
    }
}

static void apply_master_gain(TxMixer *mixer, TxSpan block)
{
    TxSmoother *master = &mixer->master;
    for (TxFrames frame = block.start, end = 0; frame < block.end; frame = end) {
        if (frame >= tx_smoother_due(master)) {
            const bool first = !master->started;
            const float share = tx_smoother_share(master, frame);
            tx_ramp_turn(&mixer->master_ramp, share, tx_smoother_advance(master, mixer, frame));
            if (first)
                mixer->master_ramp.from = mixer->master_ramp.to;
        }
        const TxFrames due = tx_smoother_due(master);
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
    take_commands(mixer);

    /* The first call fills the look-ahead, so that each sound leaves at its own frame. */
    if (mixer->mixed == clock)
        mix(mixer, NULL, TX_LOOK_AHEAD);
    mix(mixer, outputs, frames);

    if (mixer->finished.first)
        tx_commands_hand_over(&mixer->spent, mixer->finished.first, mixer->finished.last);
    mixer->finished = (TxCommandList){0};
    atomic_store(&mixer->clock, clock + (TxFrames)frames);
    set_float_mode(0, float_mode);
}

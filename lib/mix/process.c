/* The audio thread's call. Nothing that it reaches allocates, locks, logs or waits. */
#include "mix/lane.h"
#include "mix/mixer.h"
#include "mix/outputs.h"
#include "mix/prefetch.h"

#if defined(__x86_64__)
#include <xmmintrin.h>
enum { FLUSH_DENORMALS = 0x8040 };
#else
enum { FLUSH_DENORMALS = 1 << 24 };
#endif

/* Denormal numbers can be a hundred times slower, and filters decay into them. Returns the mode to
 * restore. */
static unsigned set_float_mode(unsigned keep, unsigned set)
{
#if defined(__x86_64__)
    const unsigned before = _mm_getcsr();
    _mm_setcsr((before & keep) | set);
    return before;
#elif defined(__aarch64__) && !defined(__clang__)
    const unsigned before = __builtin_aarch64_get_fpcr();
    __builtin_aarch64_set_fpcr((before & keep) | set);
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
    if (!command->lane) {
        const int output = ((TxCurveCommand *)command)->output;
        TxSmoother *smoother =
            output == TX_MASTER ? &mixer->master : &mixer->stages[output].smoother;
        tx_commands_append(&smoother->waiting, command);
    } else if (command->kind == TX_COMMAND_OPEN) {
        open_lane(mixer, command->lane);
    } else {
        tx_lane_apply(command->lane, command);
    }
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

static void mix(TxMixer *mixer, float *const *outputs, size_t frames)
{
    for (size_t done = 0; done < frames; done += TX_BLOCK) {
        const int count = (int)TX_MIN(frames - done, TX_BLOCK);
        const TxSpan block = {mixer->mixed, mixer->mixed + count};
        mix_lanes(mixer, block);
        const float *ceilings = tx_outputs_run(mixer, block);
        tx_limiter_run(&mixer->limiter, &mixer->kernels, mixer->bus, mixer->outputs, ceilings,
                       outputs, done, count);
        mixer->mixed = block.end;
    }
}

void tx_mixer_process(TxMixer *mixer, float *const *outputs, size_t frames)
{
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

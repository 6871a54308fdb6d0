/* Targets, constraints and guides, as an engine sees them.
 *
 * For each grain an engine calls tx_steering_aim(), weighs its own candidates and those that
 * steering proposes, and passes its choice through tx_steering_finish(). Steering keeps no memory
 * of choices, so there is nothing to take back. Every function accepts NULL for no steering.
 */
#ifndef TX_STEERING_STEERING_H
#define TX_STEERING_STEERING_H

#include "runtime/choice.h"
#include "runtime/engine_setup.h"
#include "steering/settings.h"

/* What steering asks of the next grain. Lengths are frames of the source. */
typedef struct {
    bool active;
    /* From 0 to 1: how far the engine's preference for even use and a smooth join must give way. */
    float strength;
    TxFrames longest;      /* a hard constraint begins then, or a guide moves on; or TX_NEVER */
    TxFrames longest_fade; /* for the grain's own fade out; or TX_NEVER */
} TxAim;

/* Holds for the calls below, until the next call. */
TxAim tx_steering_aim(TxSteering *steering, const TxRequest *request);

/* Up to `room` places where a grain of about `length` would suit. Under a hard constraint there
 * is at least one, and each is allowed. The cost does not grow in step with the corpus. */
size_t tx_steering_propose(const TxSteering *steering, TxRandom *random, TxFrames length,
                           TxFrames *starts, size_t room);

/* How many frames from `start` on the constraints let sound, fade out included: 0 where a grain may
 * not start, and TX_NEVER if they set no bound. A preference binds some grains and not others. */
TxFrames tx_steering_room(const TxSteering *steering, TxFrames start);

/* Scale the candidate's probability by exp(-cost). It is finite, but may be negative, or so large
 * for every candidate that the least must be taken off first. */
float tx_steering_cost(const TxSteering *steering, TxSpan span);

/* The part of that cost which comes from targets and guides. */
float tx_steering_miss(const TxSteering *steering, TxSpan span);

/* Notes the targets in the choice, and gives it its contour if it is to follow a guide's envelope.
 */
void tx_steering_finish(const TxSteering *steering, TxChoice *choice);

/* For the voice that owns the engine. */

/* The steering of one engine. The first three arguments must outlive it, and `regions` too, if it
 * is not NULL. Returns NULL when out of memory. */
TxSteering *tx_steering_new(const TxRuntime *runtime, const TxSteeringSettings *settings,
                            TxCorpus *corpus, const TxRegions *regions);
void tx_steering_free(TxSteering *steering);

/* Like an engine's poll. Call it every few milliseconds while a live input guides. */
TxEngineState tx_steering_poll(TxSteering *steering, TxFrames now, TxError *error);
/* After a change of settings or regions: the frame, from `now` on, at which the sounding grain must
 * make way for a hard constraint or a new guide; or TX_NEVER. */
TxFrames tx_steering_cut(TxSteering *steering, const TxChoice *sounding, TxFrames started,
                         double pace, TxFrames now);
/* Likewise, for a target that moves far from what the grain was chosen for. One that creeps does
 * not. */
TxFrames tx_steering_overtaken(const TxSteering *steering, const TxChoice *sounding, TxSpan frames,
                               TxFrames now);

#endif

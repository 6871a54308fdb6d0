/* The grains that one engine has chosen, laid out in time and posted to one lane of the mixer.
 * Those that have not begun can be withdrawn, and the latest can be cut short or drawn out. */
#ifndef TX_CONTROL_VOICE_GRAIN_PLAN_H
#define TX_CONTROL_VOICE_GRAIN_PLAN_H

#include "base/array.h"
#include "engines/engine.h"
#include "mix/mixer.h"

typedef struct {
    TxChoice choice; /* with its length and fade out as they now stand */
    uint64_t serial; /* for the mixer */
    double speed;    /* before pitch */
    TxFrames start;
    TxFade fade_out;
    TxFrames next;   /* when the next grain is due; in a chain, where this one starts to fade out */
    TxFrames anchor; /* its start, or the latest change of pitch since */
    double travelled; /* frames of the buffer from the choice's offset, at the anchor */
    TxFrames seek;    /* the request's */
    float trigger;    /* likewise */
    bool interrupted;
    bool announced;
    uint64_t event_id; /* by which listeners know it; 0 until it has begun, and for a rest */
} TxPlanned;

/* Starts zeroed but for the first five fields. */
typedef struct {
    int rate_hz;
    TxLane *lane;
    TxFrames start;
    bool overlapping; /* each grain keeps the pitch at which it starts */
    int place;        /* in a diffuse voice, from 1: it plays one channel of each grain; or 0 */
    TxCurve pitch;    /* the lane's, in a copy of the plan's own */
    TX_ARRAY(TxPlanned) grains; /* in order of time */
    uint64_t standing;          /* choices made and not withdrawn, the forgotten ones included */
    uint64_t posted;
} TxPlan;

void tx_plan_clear(TxPlan *plan);

/* The latest grain, or NULL. */
TxPlanned *tx_plan_last(const TxPlan *plan);
/* The frame at which the next grain is due. */
TxFrames tx_plan_end(const TxPlan *plan);

/* Where a grain has got to at a frame. */
TxPlayhead tx_plan_playhead(const TxPlan *plan, const TxPlanned *grain, TxFrames frame);

/* Takes over the choice and its buffer, and has it start at the request's frame. `pan` is the
 * voice's just then. */
TxStatus tx_plan_add(TxPlan *plan, const TxRequest *request, const TxChoice *choice, double pan,
                     TxError *error);
/* Takes back the grains that start at `at` or later. Overlapping grains then go on from `at`. */
void tx_plan_withdraw(TxPlan *plan, TxFrames at);
/* Forgets the oldest grains, as far as they have been told of and are over by that frame. */
void tx_plan_forget(TxPlan *plan, TxFrames until);

/* Ends all that sounds with a short fade, if the next grain was not due by that frame. */
void tx_plan_interrupt(TxPlan *plan, TxFrames at);
/* The same for one overlapping grain. */
void tx_plan_cut(const TxPlan *plan, const TxPlanned *grain, TxFrames at);
/* Lets the latest grain run on until that frame, as far as its buffer goes. */
void tx_plan_prolong(TxPlan *plan, TxFrames until);
/* Follows a new pitch curve from `at`. Withdraw the grains that have not begun by then first. */
TxStatus tx_plan_set_pitch(TxPlan *plan, TxFrames at, TxCurve semitones, TxError *error);

#endif

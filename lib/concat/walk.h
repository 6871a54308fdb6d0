/* A walk through a corpus: what the engines that play stretches of a recording have in common.
 *
 * For each request an engine calls tx_walk_begin(), weighs its candidates with the help of the
 * timbre index and the play history, and hands the winner to tx_walk_take(). The play history goes
 * back by itself when a request repeats a serial number, so such an engine needs no `retract`. */
#ifndef TX_CONCAT_WALK_H
#define TX_CONCAT_WALK_H

#include "concat/play_history.h"
#include "concat/timbre_index.h"
#include "steering/steering.h"

typedef struct {
    TxEngineSetup setup;
    TxTask *task; /* builds and holds the timbre index */
    /* These two are NULL until tx_walk_poll() says TX_ENGINE_READY. */
    const TxTimbreIndex *timbre_index;
    TxPlayHistory *history;
    TxReader reader;
    TxAim aim;                /* of the request in hand */
    TxFrames exit;            /* where in the corpus the previous grain starts to fade out, or -1 */
    const TxCompany *company; /* of the request in hand */
} TxWalk;

/* How a grain meets the one before it. */
typedef enum {
    TX_JOIN_FITTED,  /* its start moves a little, into phase and clear of onsets; its end stays */
    TX_JOIN_SLID,    /* the same, but its end moves too, and its length stays */
    TX_JOIN_IN_STEP, /* fitted, but by so little that a beat is kept */
    TX_JOIN_PINNED,  /* it starts just where it was told to, with fades that keep off onsets */
    TX_JOIN_PLAIN,   /* an equal-power crossfade, whatever lies under it */
} TxJoin;

/* How far either end of a step may move back to get clear of an attack. */
#define TX_DODGE_S 0.1

/* The stretch that an engine wants next. It is cut to fit its file and the steering. */
typedef struct {
    TxSpan span;       /* from the start of its fade in to the start of its fade out */
    TxFrames fade_out; /* at most */
    TxJoin join;
    TxFrames fade_in;    /* at most; 0 takes all that the previous grain offers */
    bool brief_if_tonal; /* with tones in phase, a long fade only thins the noise beside them */
    TxFrames spare; /* more fade out to offer the next grain, if there is room after the span */
} TxStep;

void tx_walk_open(TxWalk *walk, const TxEngineSetup *setup);
void tx_walk_close(TxWalk *walk);
/* Preparing, ready or failed. Voices on one corpus share its timbre index. */
TxEngineState tx_walk_poll(TxWalk *walk, TxError *error);

/* Brings the play history up to the request, and sets `aim` and `exit`. */
void tx_walk_begin(TxWalk *walk, const TxRequest *request);

/* In a diffuse voice: the cost of a span that is near what another stream plays, or that sounds
 * unlike what the leader does, so that a gust passes through all loudspeakers. Never negative. */
float tx_walk_company_cost(const TxWalk *walk, TxSpan span);
/* The nearest start within `starts` that is TX_APART_S from all other streams; or else `start`. */
TxFrames tx_walk_keep_apart(const TxWalk *walk, TxFrames start, TxSpan starts);

/* As much of `room` from `start` on as the constraints allow. */
static inline TxFrames tx_walk_room(const TxWalk *walk, TxFrames start, TxFrames room)
{
    const TxFrames allowed =
        walk->aim.active ? tx_steering_room(walk->setup.steering, start) : TX_NEVER;
    return TX_MIN(room, allowed);
}

/* Makes the step the choice, or returns TX_PENDING while its samples are read from the disk. A step
 * that starts at `exit` goes on without a seam. Set the choice's `speed` beforehand, and its
 * `index` afterwards if it is not to be the corpus's grain. Calls tx_steering_finish(). */
TxStatus tx_walk_take(TxWalk *walk, const TxRequest *request, TxStep step, TxChoice *choice,
                      TxError *error);

#endif

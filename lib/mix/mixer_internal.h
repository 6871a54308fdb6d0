/* The mixer's insides: all that the audio thread touches, and the commands that it is sent.
 *
 * A command is a block that the control thread allocates and links into a list. It reaches the
 * audio thread by one atomic exchange, lives in that thread's lists for as long as it is in force,
 * and goes back the same way to be freed. Unlike a ring, such a list is never full.
 */
#ifndef TX_MIX_MIXER_INTERNAL_H
#define TX_MIX_MIXER_INTERNAL_H

#include "dsp/interpolator.h"
#include "mix/kernels.h"
#include "mix/limiter.h"
#include "mix/mixer.h"

enum { TX_CACHE_LINE = 64 };

typedef enum {
    TX_COMMAND_OPEN,    /* the command is a TxLane */
    TX_COMMAND_CLOSE,   /* a TxLane's `close` */
    TX_COMMAND_CURVE,   /* a TxCurveCommand */
    TX_COMMAND_PLAY,    /* a TxPlayer */
    TX_COMMAND_RELEASE, /* a TxFadeCommand */
    TX_COMMAND_CUT,     /* a TxFadeCommand */
} TxCommandKind;

typedef struct TxCommand {
    struct TxCommand *next;
    TxCommandKind kind;
    TxLane *lane; /* NULL for the master */
    TxFrames at;
} TxCommand;

/* Commands, first in, first out. */
typedef struct {
    TxCommand *first;
    TxCommand *last;
} TxCommandList;

typedef struct {
    TxCommand command;
    TxLaneCurve which;
    size_t count;
    TxPoint points[];
} TxCurveCommand;

typedef struct {
    TxCommand command;
    uint64_t serial;
    TxFade fade;
} TxFadeCommand;

/* A grain, and how far it has played. */
typedef struct {
    TxCommand command;
    TxFrames start; /* later than the grain's own if the command came late */
    TxFrames end;
    TxFrames offset;   /* the next frame of the buffer */
    uint32_t fraction; /* and how far beyond it */
    TxFade eased_in;   /* of no length unless the command came late */
    TxFade cut;        /* starts at TX_NEVER if there is none */
    TxGrain grain;
    float filter_memory[][2]; /* for each channel */
} TxPlayer;

/* Follows a set of curves in straight segments: short ones while anything moves, and one long one
 * while nothing does. A new curve starts a new segment at its very frame. */
typedef struct {
    TxSpan segment;
    bool steady;
    bool started;
    double gain; /* smoothed, as a factor, at the segment's end */
    double pan;
    double fade_gain;
    double speed;
    TxCommandList waiting;
    TxCurveCommand *curves[TX_LANE_CURVES];
} TxSmoother;

/* A gain at the start of a smoother's segment, and at its end. */
typedef struct {
    float from;
    float to;
} TxRamp;

struct TxLane {
    TxCommand command;
    uint64_t rank;
    TxMixer *mixer;
    TxFrames end;
    TxFrames lateness; /* of its last change of fade gain */
    TxCommandList players;
    TxSmoother smoother;
    _Atomic float energy;
    float level; /* for the meter */
    TxRoute route;
    TxCommand close;
    TxRamp ramps[][TX_PAN_LAWS]; /* for each output of the route */
};

struct TxMixer {
    /* The control thread's. */
    TxCommand *queued; /* newest first */
    TxCommand *oldest_queued;

    /* Shared. */
    _Atomic(TxCommand *) posted; /* newest first */
    _Atomic(TxCommand *) spent;
    _Atomic TxFrames now;
    _Atomic TxFrames clock;

    /* The audio thread's. */
    int outputs;
    double smoothing; /* the share of the way to its goal that a gain goes in a short segment */
    TxKernels kernels;
    TxInterpolator *interpolator;
    TxFrames mixed;   /* ahead of the clock by the limiter's look-ahead, once sound has begun */
    TxCommand *lanes; /* in order of rank */
    TxCommandList finished; /* to be handed back at the end of the call */
    TxSmoother master;
    TxRamp master_ramp;
    TxLimiter limiter;
    _Alignas(TX_CACHE_LINE) float envelope[TX_BLOCK];
    float resampled[TX_BLOCK + TX_INTERPOLATOR_GROUP];
    _Alignas(TX_CACHE_LINE) float sums[TX_MAX_CHANNELS][TX_BLOCK];
    TxBus bus[];
};

static inline void tx_commands_append(TxCommandList *commands, TxCommand *command)
{
    command->next = NULL;
    *(commands->first ? &commands->last->next : &commands->first) = command;
    commands->last = command;
}

/* Returns NULL when there is none. */
static inline TxCommand *tx_commands_take(TxCommandList *commands)
{
    TxCommand *command = commands->first;
    if (command)
        commands->first = command->next;
    return command;
}

/* Puts a chain of commands on top of a shared list. */
static inline void tx_commands_hand_over(_Atomic(TxCommand *) *shared, TxCommand *top,
                                         TxCommand *bottom)
{
    TxCommand *below = atomic_load(shared);
    do
        bottom->next = below;
    while (!atomic_compare_exchange_weak(shared, &below, top));
}

#endif

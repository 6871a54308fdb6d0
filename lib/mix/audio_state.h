/* The mixer's insides: all that the audio thread touches, and the commands that it is sent.
 *
 * A command is a block that the control thread allocates and links into a list. It reaches the
 * audio thread by one atomic exchange, lives in that thread's lists for as long as it is in force,
 * and goes back the same way to be freed. Unlike a ring, such a list is never full.
 */
#ifndef TX_MIX_AUDIO_STATE_H
#define TX_MIX_AUDIO_STATE_H

#include "dsp/interpolator.h"
#include "dsp/oversampling.h"
#include "mix/controls.h"
#include "mix/filter.h"
#include "mix/kernels.h"
#include "mix/limiter.h"
#include "mix/pan.h"

typedef struct TxMixer TxMixer;
typedef struct TxLane TxLane;

enum { TX_CACHE_LINE = 64 };

typedef enum {
    TX_COMMAND_OPEN,     /* the command is a TxLane */
    TX_COMMAND_CLOSE,    /* a TxLane's `close` */
    TX_COMMAND_CURVE,    /* a TxCurveCommand */
    TX_COMMAND_PLAY,     /* a TxPlayer */
    TX_COMMAND_RELEASE,  /* a TxFadeCommand */
    TX_COMMAND_CUT,      /* a TxFadeCommand */
    TX_COMMAND_WITHDRAW, /* a TxFadeCommand */
} TxCommandKind;

typedef struct TxCommand {
    struct TxCommand *next;
    TxCommandKind kind;
    TxLane *lane; /* NULL for an output or the master */
    TxFrames at;
} TxCommand;

/* Commands, first in, first out. */
typedef struct {
    TxCommand *first;
    TxCommand *last;
} TxCommandList;

typedef struct {
    TxCommand command;
    int output;
    TxMixControl which;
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
    TxFrames offset;    /* the next frame of the buffer */
    uint32_t fraction;  /* and how far beyond it */
    TxFade eased_in;    /* of no length unless the command came late */
    TxFade cut;         /* starts at TX_NEVER if there is none */
    TxPanPair pairs[2]; /* for each channel of a placed grain */
    int channels;
    TxLayout layout;
    const float *samples; /* of the first of them */
    TxGrain grain;
    float filter_memory[][2]; /* for each channel */
} TxPlayer;

/* What it plays next. */
static inline const float *tx_player_samples(const TxPlayer *player, int channel)
{
    return player->samples + channel * player->grain.buffer->stride + player->offset;
}

/* A value at the start of a smoother's segment, and at its end. */
typedef struct {
    float from;
    float to;
} TxRamp;

typedef enum {
    TX_HIGHPASS_CUTOFF,
    TX_LOWPASS_CUTOFF,
    TX_SUBWOOFER_CUTOFF,
    TX_CUTOFFS
} TxCutoffKind;

/* A filter fades in when its cutoff is set, and out when that is switched off. */
typedef struct {
    double octaves; /* the smoothed cutoff, above 1 Hz */
    TxRamp warped;
    TxRamp wet;
} TxCutoff;

/* Follows a set of curves in straight segments: short ones while anything moves, and one long one
 * while nothing does. A new curve starts a new segment at its very frame. */
typedef struct {
    TxSpan segment;
    bool steady;
    bool started;
    bool filtering; /* in this segment */
    double gain;    /* smoothed, as a factor, at the segment's end */
    double pan;
    double fade_gain;
    double speed;
    TxRamp level; /* the gain and the fade gain together */
    TxCommandList waiting;
    TxCurveCommand *curves[TX_MIX_CONTROLS];
    double resonance;
    TxRamp damping;
    TxCutoff cutoffs[TX_CUTOFFS];
} TxSmoother;

/* What a lane keeps for each output of its route. */
typedef struct {
    TxRamp direct[TX_PAN_LAWS]; /* pan and level, for sound that goes straight to the bus */
    TxRamp panned[TX_PAN_LAWS]; /* pan alone, for sound that is filtered first */
    TxFilterMemory filters[2];
} TxSend;

struct TxLane {
    TxCommand command;
    uint64_t rank;
    TxMixer *mixer;
    TxFrames end;
    TxFrames lateness; /* of its last change of fade gain */
    TxCommandList players;
    TxCommandList placed;   /* players with a place of their own, which have begun */
    TxCommandList upcoming; /* and those that have not */
    _Atomic float energy;
    TxSmoother smoother;
    TxRoute route;
    TxCommand close;
    TxSend sends[];
};

/* A delay that changes is a crossfade from one tap to another. */
typedef struct {
    float *line; /* as long as the mixer's `delay_mask`, and one more */
    TxFrames wanted;
    TxFrames frames;
    TxFrames frames_before;
    int fading; /* frames left */
} TxDelay;

typedef struct {
    TxSmoother smoother;
    TxFilterMemory filters[TX_CUTOFFS];
    TxDelay delay;
} TxOutput;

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
    int rate_hz;
    TxOutput *stages; /* for each output */
    TxFrames delay_mask;
    double smoothing; /* the share of the way to its goal that a gain goes in a short segment */
    TxKernels kernels;
    TxInterpolator *interpolator;
    TxFrames mixed;   /* ahead of the clock by the limiter's look-ahead, once sound has begun */
    TxCommand *lanes; /* in order of rank */
    TxCommandList finished; /* to be handed back at the end of the call */
    TxSmoother master;
    TxLimiter limiter;
    _Alignas(TX_CACHE_LINE) float envelope[TX_BLOCK];
    float resampled[TX_BLOCK + TX_OVERSAMPLED_GROUP];
    _Alignas(TX_CACHE_LINE) float sums[TX_MAX_CHANNELS][TX_BLOCK];
    float sent[TX_MAX_CHANNELS][TX_BLOCK]; /* one lane's sound, before its filter and level */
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

/* The request for a grain, and an engine's answer. engines/engine.h has the contract. */
#ifndef TX_RUNTIME_CHOICE_H
#define TX_RUNTIME_CHOICE_H

#include "analysis/features.h"
#include "base/random.h"
#include "mix/grain.h"

/* An engine that has `retract` is never asked to take back more choices than this in a row. */
enum { TX_MAX_PLANNED = 64 };

/* What a voice's targets asked for at one moment. */
typedef struct {
    unsigned features; /* a bit for each that was set */
    float ranks[TX_SCALAR_COUNT];
} TxTargets;

/* A grain as an engine chooses it. Lengths are frames of the buffer:
 *
 *     offset            offset + length
 *     |  fade_in  |     |  fade_out  |
 *      ___________________
 *     /                   \____ the next grain starts where this one starts to fade out
 *
 * That is a chain. The grains of an engine that is TX_OVERLAPPING each have fades of their own, and
 * `advance` says when to ask again. Without a buffer, its choice is a rest.
 */
typedef struct {
    TxBuffer *buffer; /* a reference, which the caller takes over */
    TxFrames offset;
    TxFrames length;   /* more than 0, and at least `fade_in` */
    TxFrames fade_in;  /* at most the request's; the grain before fades out for just as long */
    TxFrames fade_out; /* the most that the next join may take; the buffer must hold it */
    float correlation; /* with the grain before, over `fade_in`; see TxFade */
    float gain;
    double speed; /* 1, unless detuned */
    TxBiquad filter;
    TxContour contour;
    TxFrames position; /* where `offset` lies in the corpus, or -1 for computed sound */
    int64_t index;     /* the engine's own number for the clip or block */
    bool replayed;     /* stands in for sound that a worker has not finished in time */
    TxTargets targets; /* for which it was chosen */
    /* For overlapping grains alone. */
    TxFrames advance; /* output frames, at least 1; a change or a trigger cuts it short */
    float spread;     /* from 0 to 1: how far the grain strays from the voice's pan... */
    float place;      /* ...towards this place, from -1 to 1 */
    bool windowed;    /* as in TxGrain; such a grain always has a place of its own */
    bool reversed;
    int channel;
    TxBuffer *oversampled; /* a copy of the buffer for a windowed grain to play instead, or NULL */
    double memory[3];      /* the engine's own, for the next request */
} TxChoice;

enum { TX_SHARED_CHOICES = 4 };

/* A place in a buffer and in the corpus, as in TxChoice. */
typedef struct {
    const TxBuffer *buffer;
    TxFrames offset;
    TxFrames position;
} TxPlayhead;

/* What the other streams of a diffuse voice play when a grain starts. The first stream leads. */
typedef struct {
    size_t count;
    TxPlayhead playheads[2 * TX_MAX_CHANNELS]; /* each one's grain, and that which fades under it */
    TxFrames leader;                           /* its position in the corpus, or -1 */
    size_t led_count;
    const TxChoice *led[TX_SHARED_CHOICES]; /* its latest choices */
} TxCompany;

/* Two loudspeakers that play one sound closer together than this are heard as one, or as an echo.
 */
#define TX_APART_S 0.25

typedef struct {
    TxFrames frame;  /* when the grain will start; read settings at this frame */
    double pace;     /* source frames an output frame, just then */
    uint64_t serial; /* how many choices stand before this one */
    TxRandom random; /* this grain's own stream */
    /* NULL at first. Its `length` and `fade_out` are as played: it may have been cut short. */
    const TxChoice *previous;
    bool interrupted; /* it was */
    TxFrames fade_in; /* the previous grain's `fade_out`; 0 at first, when the voice fades in */
    TxFrames seek;    /* the position in the corpus to go on from, or -1 */
    bool urgent;      /* live, and time is running out: anything is better than TX_PENDING */
    bool repeated;    /* it has just had TX_PENDING, and the same choice would be made again */
    TxFrames elapsed; /* output frames since `previous` began */
    float trigger;    /* the strength of a trigger that this grain is to answer, or 0 */
    const TxCompany *company; /* NULL unless the voice is diffuse */
} TxRequest;

typedef enum {
    TX_ENGINE_PREPARING,   /* it cannot choose yet */
    TX_ENGINE_READY,       /* it can, and nothing has changed */
    TX_ENGINE_CATCHING_UP, /* it can, but not yet as the settings ask; offline, time waits */
    TX_ENGINE_REVISED,     /* ready, and would now choose better than the grains not yet begun */
    TX_ENGINE_CUT_IN,      /* ready, and the sounding grain should make way at once */
    TX_ENGINE_FAILED,
} TxEngineState;

#endif

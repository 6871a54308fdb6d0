/* An engine answers one question, over and over: which grain comes next?
 *
 * It works in the frames of its source and knows nothing of pitch, gain or outputs. All its
 * functions run on the control thread, and none may wait.
 *
 * Grains are planned ahead, and taken back when a message changes what should follow. So that the
 * sound does not depend on how far ahead that was, a choice must follow from the setup, the request
 * and the choices that still stand, and from nothing else: no clock, no random state of its own.
 */
#ifndef TX_ENGINES_ENGINE_H
#define TX_ENGINES_ENGINE_H

#include "base/history.h"
#include "base/param.h"
#include "base/random.h"
#include "base/shelf.h"
#include "corpus/cache.h"
#include "corpus/corpus.h"
#include "mix/grain.h"

#include <string.h>

/* An engine is never asked to take back more choices than this in a row. */
enum { TX_MAX_PLANNED = 64 };

typedef struct TxSteering TxSteering;

/* What the server lends to all its engines. It outlives them. */
typedef struct TxHost {
    int rate_hz; /* of the output, whose frames count all times */
    int outputs;
    bool live;
    bool seeded;         /* the user has given a random seed, and so expects repeatable sound */
    size_t memory_bytes; /* the budget for corpora and for heavy work */
    TxPool *pool;
    TxShelf *shelf; /* tasks whose subject is a corpus are forgotten when it goes */
    TxCache cache;
    TxHistory *inputs; /* NULL without inputs; replaced when the rate changes */
    /* The loaded corpus of that name, or NULL. Take a reference to keep it. */
    TxCorpus *(*find_corpus)(const struct TxHost *host, const char *name);
    /* Tells the user something that is not a failure, such as how long work will take. */
    void (*notice)(const struct TxHost *host, const char *text);
    void *context; /* for those two */
} TxHost;

/* Gives a notice, unless it is the same as `*last`, which it then replaces. `last` may be NULL. */
static inline void tx_host_tell(const TxHost *host, const TxError *notice, TxError *last)
{
    if (host->notice && !(last && strcmp(last->text, notice->text) == 0))
        host->notice(host, notice->text);
    if (last)
        *last = *notice;
}

/* What `auto` would have, for whatever the user has not set. Zero is no advice. */
typedef struct {
    double length_s;
    double fade_s;
} TxAdvice;

/* All of it outlives the engine. */
typedef struct {
    const TxHost *host;
    TxCorpus *corpus;
    const TxSetting *settings; /* the voice's, for this engine's parameters; they change */
    TxSteering *steering;      /* for an engine that is steerable */
    uint64_t seed;
    TxAdvice advice;
} TxEngineSetup;

/* A grain as an engine chooses it. Lengths are frames of the buffer:
 *
 *     offset            offset + length
 *     |  fade_in  |     |  fade_out  |
 *      ___________________
 *     /                   \____ the next grain starts where this one starts to fade out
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
} TxChoice;

typedef struct {
    TxFrames frame;  /* when the grain will start; read settings at this frame */
    double pace;     /* source frames an output frame, just then */
    uint64_t serial; /* how many choices stand before this one */
    TxRandom random; /* this grain's own stream */
    /* NULL at first. Its `length` and `fade_out` are as played: it may have been cut short. */
    const TxChoice *previous;
    bool interrupted; /* it was */
    TxFrames fade_in; /* the previous grain's `fade_out`; 0 at first, when the voice fades in */
    TxFrames seed;    /* the position in the corpus to go on from, or -1 */
    bool urgent;      /* live, and time is running out: anything is better than TX_PENDING */
    bool repeated;    /* it has just had TX_PENDING, and the same choice would be made again */
} TxRequest;

typedef enum {
    TX_ENGINE_PREPARING,   /* it cannot choose yet */
    TX_ENGINE_READY,       /* it can, and nothing has changed */
    TX_ENGINE_CATCHING_UP, /* it can, but not yet as the settings ask; offline, time waits */
    TX_ENGINE_REVISED,     /* ready, and would now choose better than the grains not yet begun */
    TX_ENGINE_CUT_IN,      /* ready, and the sounding grain should make way at once */
    TX_ENGINE_FAILED,
} TxEngineState;

typedef struct {
    const char *name;
    TxParams params;      /* under /voice/V/NAME/ */
    bool steerable;       /* heeds targets, constraints and guides */
    bool seekable;        /* heeds a request's `seed` */
    const char *stand_in; /* the engine that plays, live, while this one prepares; or NULL */

    /* Quickly refuses a corpus or settings that it could never play. May be NULL. It is not asked
     * about a model unless `plays_models` is set. */
    TxStatus (*accepts)(const TxHost *host, const TxCorpus *corpus, const TxSetting *settings,
                        TxError *error);
    bool plays_models;
    /* Refuses the text of a model file that is damaged. Any thread. NULL if it plays none. */
    TxStatus (*check_model)(const char *text, TxError *error);

    /* Copies the setup. Returns NULL when out of memory. */
    void *(*create)(const TxEngineSetup *setup);
    void (*destroy)(void *engine);

    /* Starts and collects background work, for the settings as they are at `now`. Called after
     * every change and many times a second, so it is cheap when there is nothing to do. A voice
     * that is not `playing` yet keeps an engine on standby, which prepares its first sound only. */
    TxEngineState (*poll)(void *engine, TxFrames now, bool playing, TxError *error);
    /* `choice` arrives zeroed, but for a gain and a speed of 1. TX_PENDING changes nothing, and the
     * request will come again. */
    TxStatus (*choose)(void *engine, TxRequest *request, TxChoice *choice, TxError *error);
    /* Takes back the latest choice that stands. May be NULL. */
    void (*retract)(void *engine);
    /* The value of one of its parameters of kind TX_REPORT. May be NULL. */
    double (*report)(const void *engine, size_t index);
} TxEngineClass;

#endif

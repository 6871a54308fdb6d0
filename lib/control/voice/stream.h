/* One engine playing one corpus on one set of outputs. To change any of the three, a voice fades
 * one stream out and the next one in. */
#ifndef TX_CONTROL_VOICE_STREAM_H
#define TX_CONTROL_VOICE_STREAM_H

#include "control/corpus/corpora.h"
#include "control/voice/grain_plan.h"
#include "steering/settings.h"

/* What tells one stream from another. */
typedef struct {
    const TxEngineClass *engine;
    TxNamedCorpus *named;
    TxCorpus *corpus;
    TxAutoSettings auto_settings;
    TxRoute route;
    uint64_t seed_epoch;
} TxSource;

/* What a stream borrows from its voice. */
typedef struct {
    const char *name;
    const TxSetting *engine_settings;
    const TxSteeringSettings *steering;
    uint64_t seed;
} TxStreamSetup;

/* The times by which a stream plans. */
typedef struct {
    TxFrames firm;   /* no change can come before this frame any more */
    TxFrames urgent; /* a grain due before this cannot wait for a worker */
    TxFrames dire;   /* and for want of one due before this, the sounding grain runs on */
    TxFrames until;  /* choose each grain that starts before this */
} TxHorizon;

/* The grain that has just begun, as /voice/V/grain gives it. */
typedef struct {
    int64_t index;
    double position_s;
    double duration_s;
} TxBegun;

enum { TX_MAX_ENGINE_REPORTS = 8 };

typedef struct {
    TxServer *server;
    TxSource source;
    TxStreamSetup setup;
    void *engine;
    TxSteering *steering;
    TxEngineState state; /* PREPARING, READY or CATCHING_UP, as last polled */
    TxPlan plan;         /* without a lane until the stream starts */
    TxPoint fade_gain[2];
    TxFrames end;     /* when it has faded out, or TX_NEVER */
    TxFrames seek;    /* the position in the corpus from which the next grain is to play, or -1 */
    TxFrames pending; /* the start of a grain that is chosen, but waits for a worker; or -1 */
    double told[TX_MAX_ENGINE_REPORTS]; /* the engine's reports as listeners last heard them */
} TxStream;

bool tx_source_equal(const TxSource *a, const TxSource *b);

/* On standby: it prepares, and is silent. Returns NULL when out of memory. */
TxStream *tx_stream_new(TxServer *server, const TxSource *source, const TxStreamSetup *setup);
/* A stream that sounds is cut off at its end, or else at once. Accepts NULL. */
void tx_stream_free(TxStream *stream);

/* Lets the engine and its steering work, and heeds what they ask for, as of frame `at`. */
TxStatus tx_stream_poll(TxStream *stream, TxFrames at, bool playing, TxError *error);

/* Fades in from `at`. TX_PENDING leaves it on standby. The caller then sets gain and pan. */
TxStatus tx_stream_start(TxStream *stream, TxFrames at, TxFrames fade, TxCurve pitch,
                         TxError *error);
/* Fades out from `at`, or sooner than it was going to. */
void tx_stream_stop(TxStream *stream, TxFrames at, TxFrames fade);

/* TX_PENDING if it could not plan as far as it was asked to. */
TxStatus tx_stream_plan(TxStream *stream, const TxHorizon *horizon, TxError *error);
/* Withdraws the grains that start at `at` or later. */
void tx_stream_revise(TxStream *stream, TxFrames at);
/* The same, and ends the sounding grain early if the steering now demands it. */
void tx_stream_resteer(TxStream *stream, TxFrames at);
/* The same, and goes on at once from a position in the corpus, or from anywhere for -1. */
void tx_stream_jump(TxStream *stream, TxFrames at, TxFrames position);

/* Tells listeners of the grains that start before `firm`. Calls `begun` for each. */
void tx_stream_announce(TxStream *stream, TxFrames firm,
                        void (*begun)(void *context, const TxBegun *grain), void *context);

#endif

/* One engine playing one corpus into one lane of the mixer. */
#ifndef TX_CONTROL_VOICE_STREAM_H
#define TX_CONTROL_VOICE_STREAM_H

#include "control/voice/grain_plan.h"
#include "control/voice/settings.h"

/* All that it points to outlives the stream. */
typedef struct {
    TxServer *server;
    const char *voice;
    const TxVoiceSettings *settings;
    const TxSource *source;
    const TxPart *part;
    TxRoute route;
    int place; /* among the streams of a diffuse part, from 1; or 0 */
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
} TxGrainReport;

enum { TX_MAX_ENGINE_REPORTS = 8 };

typedef struct {
    TxStreamSetup setup;
    const TxEngineClass *class;
    TxTask *separation; /* if it plays a layer, or events */
    TxCorpus *corpus;   /* what it plays, once that is ready */
    void *engine;       /* then too, unless the stream shares the blocks of another */
    TxSteering *steering;
    TxEngineState state; /* PREPARING, READY or CATCHING_UP, as last polled */
    TxPlan plan;         /* without a lane until the stream starts */
    TxRequest first_request;
    TxChoice first_choice;
    TxFrames end;     /* when it has faded out, or TX_NEVER */
    TxFrames seek;    /* the position in the corpus from which the next grain is to play, or -1 */
    TxFrames pending; /* the start of a grain that is chosen, but waits for a worker; or -1 */
    TxFrames revised_at;
    TxFrames next_report;
    TX_ARRAY(float) triggers;           /* the strengths of those not yet answered, oldest first */
    double told[TX_MAX_ENGINE_REPORTS]; /* the engine's reports as listeners last heard them */
} TxStream;

/* On standby: it prepares, and is silent. Returns NULL when out of memory. */
TxStream *tx_stream_new(const TxStreamSetup *setup);
/* A stream that sounds is cut off at its end, or else at once. Accepts NULL. */
void tx_stream_free(TxStream *stream);

/* Lets the engine and its steering work, as of frame `at`. They may ask for a `revision`. */
TxStatus tx_stream_poll(TxStream *stream, TxFrames at, bool playing, TxEngineState *revision,
                        TxError *error);

/* Streams start together, so each first chooses its first grain, which may be TX_PENDING. Then all
 * take theirs back, or all start. */
TxStatus tx_stream_cue(TxStream *stream, TxFrames at, const TxCompany *company, TxError *error);
void tx_stream_uncue(TxStream *stream);
TxStatus tx_stream_start(TxStream *stream, TxError *error);

/* Adds what it plays at a frame, by the grains that have begun by then. */
void tx_stream_join(const TxStream *stream, TxFrames frame, TxCompany *company);

/* When its next grain starts: after a stall, the sound starts afresh. */
TxFrames tx_stream_next_frame(const TxStream *stream);
/* Whether it has a grain to choose within the horizon; and the choice, which may be TX_PENDING. */
bool tx_stream_is_due(const TxStream *stream, const TxHorizon *horizon);
TxStatus tx_stream_plan_next(TxStream *stream, const TxHorizon *horizon, const TxCompany *company,
                             TxError *error);

/* Withdraws the grains that start at `at` or later. */
void tx_stream_revise(TxStream *stream, TxFrames at);
/* After that: ends what sounds early if the steering now demands it. */
void tx_stream_resteer(TxStream *stream, TxFrames at);
/* Or goes on at once from a position in the corpus, or from anywhere for -1. */
void tx_stream_jump(TxStream *stream, TxFrames at, TxFrames position);

/* Tells listeners of the grains that start before `firm`. Calls `begun` for each. */
void tx_stream_announce(TxStream *stream, TxFrames firm,
                        void (*begun)(void *context, const TxGrainReport *grain), void *context);

#endif

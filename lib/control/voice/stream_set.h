/* The streams that play one source. They start, plan and fade out together. */
#ifndef TX_CONTROL_VOICE_STREAM_SET_H
#define TX_CONTROL_VOICE_STREAM_SET_H

#include "control/voice/stream.h"

/* What has changed about a voice. */
typedef enum {
    TX_CHANGED_SOURCE = 1, /* whether, what or where it plays */
    TX_CHANGED_PITCH = 2,
    TX_CHANGED_CHOICE = 4,   /* an engine's parameter */
    TX_CHANGED_STEERING = 8, /* a target, constraint, guide or region */
    TX_CHANGED_LANE = 16,    /* shifted by the TxMixControl that has changed */
} TxVoiceChange;

typedef struct {
    TxServer *server;
    const TxVoiceSettings *settings;
    TxSource source;
    TX_ARRAY(TxStream *) streams;
    TxEngineState state; /* that of the stream which is least ready */
    TxPoint fade_gain[2];
    TxFrames end; /* when it has faded out, or TX_NEVER */
} TxStreamSet;

/* On standby. `setup` needs no part or route. Fails if an engine could never play the source. */
TxStatus tx_stream_set_new(const TxStreamSetup *setup, TxStreamSet **created, TxError *error);
/* Accepts NULL. */
void tx_stream_set_free(TxStreamSet *set);

/* Lets engines and steering work, and heeds what they ask for, as of frame `at`. */
TxStatus tx_stream_set_poll(TxStreamSet *set, TxFrames at, bool playing, TxError *error);
/* Fades in from `at`, and from a position in the corpus or -1. TX_PENDING leaves it on standby. */
TxStatus tx_stream_set_start(TxStreamSet *set, TxFrames at, TxFrames fade, TxFrames seek,
                             TxError *error);
/* Fades out from `at`, or sooner than it was going to. */
void tx_stream_set_stop(TxStreamSet *set, TxFrames at, TxFrames fade);

/* Heeds changes of the voice's settings, but for those of its source and its steering. */
void tx_stream_set_follow(TxStreamSet *set, TxFrames at, unsigned changes);
/* Heeds the steering, once it has been polled. */
void tx_stream_set_resteer(TxStreamSet *set, TxFrames at);
/* Goes on at once from a position in the corpus. */
void tx_stream_set_seek(TxStreamSet *set, TxFrames at, TxFrames position);
/* Has the streams of that engine answer at once. */
void tx_stream_set_trigger(TxStreamSet *set, const TxEngineClass *engine, TxFrames at,
                           float strength);

/* TX_PENDING if it could not plan as far as it was asked to. */
TxStatus tx_stream_set_plan(TxStreamSet *set, const TxHorizon *horizon, TxError *error);
/* Whether it still waits for a worker to get as far as is firm; or, with overlapping grains, as is
 * urgent. */
bool tx_stream_set_waits(const TxStreamSet *set, const TxHorizon *horizon);

/* Its first stream of that engine, or NULL. Accepts NULL. */
TxStream *tx_stream_set_find(const TxStreamSet *set, const TxEngineClass *engine);
/* As tx_lane_take_energy(), for all that sounds. */
double tx_stream_set_take_energy(const TxStreamSet *set);
/* Whether it waits for its corpus to be taken apart. */
bool tx_stream_set_is_separating(const TxStreamSet *set);

#endif

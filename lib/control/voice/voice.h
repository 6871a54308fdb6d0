/* A voice makes what sounds agree with what its settings ask for. Messages only change settings
 * and note what changed; the next update does the rest. */
#ifndef TX_CONTROL_VOICE_VOICE_H
#define TX_CONTROL_VOICE_VOICE_H

#include "control/voice/stream_set.h"

enum { TX_MAX_FADING = 4 };

typedef struct {
    const TxEngineClass *engine;
    TxFrames frame;
    float strength;
} TxTrigger;

typedef struct {
    TxServer *server;
    char name[TX_NAME_SIZE];
    TxVoiceSettings settings;
    TxSeek seek;
    struct {
        TxSeek seek;
        TxFrames resent_until;
    } last_seeks[TX_VOICE_SEED_TIMBRE - TX_VOICE_SEED_TIME + 1]; /* the last heeded of each kind */
    TX_ARRAY(TxTrigger) triggers;                                /* not yet handed to a stream */

    unsigned changes;    /* not yet heeded */
    TxFrames changed_at; /* a time-tagged message is applied early, and nothing may precede it */
    uint64_t sender;     /* who changed it last, and so hears of a failure */
    bool wanted;         /* something is set on it, so a guide that fails does not remove it */
    bool freed;
    double scene_fade_s; /* a scene's, for the switch that it asked for; otherwise negative */
    bool hurried;        /* freed, and not to take its time over fading out */

    TxStreamSet *current;
    TxStreamSet *next;     /* on standby until it is ready and the voice plays */
    TxStreamSet *stand_in; /* on standby, to play while `next` prepares */
    TX_ARRAY(TxStreamSet *) fading;
    uint64_t sets_started; /* since the random seed was set */
    uint64_t seed_epoch;
    bool busy;              /* it waits for a worker before it can sound as asked */
    TxError failure;        /* why it cannot, or empty */
    TxFrames retry_at;      /* when to try again after a fault in mid-play */
    TxFrames guide_held_at; /* since when a file guide has waited for sound, or TX_NEVER */

    TxGrainReport grain;
    double level_db;
    double energy;        /* of streams that have ended since the level was measured */
    uint64_t told_status; /* a hash of the status that listeners last heard */
} TxVoice;

/* Returns NULL when out of memory. */
TxVoice *tx_voice_new(TxServer *server, const char *name);
void tx_voice_free(TxVoice *voice);

/* The name that is set; or else the voice's own, if a corpus has it; or else "main". */
const char *tx_voice_corpus_name(const TxVoice *voice);
/* As tx_settings_source(), with that corpus. */
TxSource tx_voice_source(const TxVoice *voice, bool automatic);

/* The engine that is set, or that `auto` would choose; NULL while `auto` has no corpus. */
const TxEngineClass *tx_voice_engine(const TxVoice *voice);

/* Notes a change that takes effect at the server's `now`. */
void tx_voice_change(TxVoice *voice, unsigned changes);
/* Heeds changes, and plans. Returns whether it waits for a worker to get as far as `firm`. */
bool tx_voice_update(TxVoice *voice, const TxHorizon *horizon);
/* Tells listeners of grains, and frees the streams that have faded out. */
void tx_voice_settle(TxVoice *voice, TxFrames firm);
/* Drops all its streams at once, as when their mixer goes. */
void tx_voice_silence(TxVoice *voice);

/* Its sets of streams that sound, and then NULL. */
TxStreamSet *tx_voice_sounding(const TxVoice *voice, size_t n);

#endif

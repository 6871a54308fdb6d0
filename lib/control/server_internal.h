/* The parts of a server, for lib/control alone. */
#ifndef TX_CONTROL_SERVER_INTERNAL_H
#define TX_CONTROL_SERVER_INTERNAL_H

#include "base/array.h"
#include "base/ring.h"
#include "control/bundle_queue.h"
#include "control/server.h"
#include "control/voice/voice.h"
#include "os/path.h"

typedef struct TxAsyncCommand TxAsyncCommand;
typedef struct TxRoot TxRoot;
typedef struct TxScorePlayer TxScorePlayer;

/* The part of the table that is put together from the list of engines. */
typedef struct {
    TxParam params[TX_VOICE_PARAMS];
    const char *engine_names[TX_MAX_ENGINES + 1];
    char addresses[TX_MAX_ENGINES][64];
} TxVoiceTable;

/* A setting on its way, of which listeners get each step. */
typedef struct {
    const TxParam *param;
    char address[TX_ADDRESS_SIZE];
    uint64_t sender;
    double told; /* the value that they last heard */
} TxGlide;

struct TxServer {
    TxOptions options;
    TxRuntime runtime;
    TxAccess *access;
    double plan_ahead_s;

    /* Shared with the audio thread. */
    TxMixer *mixer;
    TxRing *input_ring;
    _Atomic TxFrames period;

    TxFrames now;            /* when the message in hand takes effect */
    int depth;               /* of messages sent while handling a message */
    TxFrames planned_at;     /* when the voices last planned, live */
    TxFrames glides_told_at; /* when listeners last heard of glides */
    TxFrames metered_at;     /* and of levels and progress */
    int64_t random_seed;     /* the user's, or else one of our own */
    uint64_t seed_epoch;     /* how often it has been set */
    uint64_t starved;        /* grains that stood in for unfinished sound */
    uint64_t grains_begun;   /* names the next grain for listeners */
    uint64_t errands_added;  /* names the next errand */
    TxStatus fault;          /* offline, the first failure that no call has returned yet */
    TxError fault_error;

    TX_ARRAY(TxGroup *) groups;
    TX_ARRAY(TxListener) listeners;
    TX_ARRAY(TxGlide) glides;
    TX_ARRAY(TxAsyncCommand *) errands; /* in the order asked */
    TX_ARRAY(TxNamedCorpus *) corpora;
    TX_ARRAY(TxVoice *) voices;
    TX_ARRAY(TxVoice *) departing; /* freed, and still fading out */
    TxVoiceTable voice_table;
    TxBundleQueue schedule;
    TxScorePlayer *score;
    TxRoot *root;
};

#endif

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

#include "corpus/layers.h"
#include "runtime/choice.h"
#include "runtime/engine_setup.h"

typedef enum {
    TX_STEERABLE = 1,   /* heeds targets, constraints and guides */
    TX_SEEKABLE = 2,    /* heeds a request's `seek` */
    TX_OVERLAPPING = 4, /* its grains may overlap or leave gaps; see TxChoice */
} TxEngineFlag;

enum { TX_MAX_PARTS = 2 };

/* One of the engines that another is made of. It plays by its own parameters. */
typedef struct {
    const char *engine;
    TxLayer layer;
    const TxSetting *gain_db; /* among the settings of the whole */
} TxPart;

typedef struct {
    const char *name;
    TxParams params; /* under /voice/V/NAME/ */
    unsigned flags;
    const char *stand_in; /* the engine that plays, live, while this one prepares; or NULL */

    /* For an engine that is made of others, which needs none of the functions after `accepts`. */
    size_t (*parts)(const TxSetting *settings, TxPart parts[TX_MAX_PARTS]);

    /* Whether it would play events one by one. It then gets the whole corpus, and its separation.
     * May be NULL. */
    bool (*plays_events)(const TxSetting *settings);

    /* Quickly refuses a corpus or settings that it could never play. May be NULL. It is not asked
     * about a model unless `plays_models` is set. */
    TxStatus (*accepts)(const TxRuntime *runtime, const TxCorpus *corpus, const TxSetting *settings,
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

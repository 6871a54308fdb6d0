/* What an engine is given: its voice's settings, its corpus and the server's resources. */
#ifndef TX_RUNTIME_ENGINE_SETUP_H
#define TX_RUNTIME_ENGINE_SETUP_H

#include "base/param.h"
#include "runtime/runtime.h"

typedef struct TxSteering TxSteering;

/* What `auto` would have, for whatever the user has not set. Zero is no advice. */
typedef struct {
    double length_s;
    double fade_s;
} TxAutoSettings;

/* All of it outlives the engine. */
typedef struct {
    const TxRuntime *runtime;
    TxCorpus *corpus;
    const TxSetting *settings; /* the voice's, for this engine's parameters; they change */
    TxSteering *steering;      /* for an engine that is steerable */
    uint64_t seed;
    TxAutoSettings auto_settings;
} TxEngineSetup;

#endif

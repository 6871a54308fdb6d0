/* What an engine is given: its voice's settings, its corpus and the server's resources. */
#ifndef TX_RUNTIME_ENGINE_SETUP_H
#define TX_RUNTIME_ENGINE_SETUP_H

#include "base/param.h"
#include "corpus/regions.h"
#include "runtime/runtime.h"

typedef struct TxSteering TxSteering;

/* What `auto` would have, for whatever the user has not set. Zero is no advice. */
typedef struct {
    double length_s;
    double fade_s;
    bool restless; /* it seldom goes straight on from one grain to the next */
} TxAutoSettings;

/* All of it outlives the engine. */
typedef struct {
    const TxRuntime *runtime;
    TxCorpus *corpus;          /* or the layer of it that is to be played */
    const TxSetting *settings; /* the voice's, for this engine's parameters; they change */
    TxSteering *steering;      /* for an engine that is steerable */
    uint64_t seed;
    TxAutoSettings auto_settings;
    const TxRegions *regions;
    TxTask *separation;  /* which has succeeded, for an engine that plays events; or NULL */
    int diffuse_outputs; /* if the voice is to come from all its outputs alike, how many; or 0 */
    bool automatic; /* `auto` chose the engine, so the user expects nothing of it in particular */
} TxEngineSetup;

#endif

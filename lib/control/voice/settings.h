/* A voice's settings, and what they ask it to play. */
#ifndef TX_CONTROL_VOICE_SETTINGS_H
#define TX_CONTROL_VOICE_SETTINGS_H

#include "control/corpus/corpora.h"
#include "control/engine/engine_list.h"
#include "mix/controls.h"
#include "mix/pan.h"
#include "steering/settings.h"

typedef enum {
    TX_VOICE_CORPUS,
    TX_VOICE_ENGINE,
    TX_VOICE_PLAY,
    TX_VOICE_LANE, /* the first of TX_LANE_PARAMS */
    TX_VOICE_PITCH = TX_VOICE_LANE + TX_LANE_PARAMS,
    TX_VOICE_FADE,
    TX_VOICE_OUTPUTS,
    TX_VOICE_LAYER,
    TX_VOICE_DIFFUSE,
    TX_VOICE_FREE,
    TX_VOICE_SEED_TIME,
    TX_VOICE_SEED_GRAIN,
    TX_VOICE_SEED_TIMBRE,
    TX_VOICE_STATUS,
    TX_VOICE_PLAYING,
    TX_VOICE_LEVEL,
    TX_VOICE_GRAIN,
    TX_VOICE_PARAMS,
} TxVoiceParam;

/* The parameters under /voice/V. */
extern const TxParam tx_voice_params[TX_VOICE_PARAMS];

typedef struct {
    TxSetting *own; /* for tx_voice_params */
    TxSetting *engines[TX_ENGINE_COUNT];
    TxSteeringSettings *steering;
} TxVoiceSettings;

/* Returns false when out of memory. Close them in any case. */
bool tx_voice_settings_open(TxVoiceSettings *settings);
void tx_voice_settings_close(TxVoiceSettings *settings);

/* What a voice plays. When any of it changes, the voice crossfades to new streams. */
typedef struct {
    const TxEngineClass *engine;
    TxNamedCorpus *named;
    TxCorpus *corpus;
    TxAutoSettings auto_settings;
    TxRoute route;
    bool diffuse;
    TxLayer layer;
    double event_threshold_db; /* 0 unless some part needs the separation */
    bool playing_events;
    uint64_t seed_epoch;
    size_t part_count; /* 1, for an engine that is not made of others */
    TxPart parts[TX_MAX_PARTS];
} TxSource;

bool tx_source_equal(const TxSource *a, const TxSource *b);
/* Has it played by this engine, and so by that engine's parts. */
void tx_source_set_engine(TxSource *source, const TxEngineClass *engine,
                          const TxVoiceSettings *settings);

/* The engine that is set, or NULL for `auto`. */
const TxEngineClass *tx_settings_engine(const TxVoiceSettings *settings);
/* The corpus is NULL if it is not loaded. With `automatic`, the engine is left to `auto`. */
TxSource tx_settings_source(const TxVoiceSettings *settings, const TxRuntime *runtime,
                            TxNamedCorpus *named, bool automatic);

/* Where to go on from, kept as it was asked for until there is a corpus to look it up in. */
typedef struct {
    TxVoiceParam kind; /* one of the three addresses under seed/, or 0 for none */
    double number;
    unsigned features;
    float timbre[TX_SCALAR_COUNT];
} TxSeek;

/* The position in the corpus, or -1 for none. */
TxFrames tx_seek_position(const TxSeek *seek, const TxCorpus *corpus);

#endif

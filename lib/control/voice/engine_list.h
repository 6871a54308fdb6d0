/* The list of engines. */
#ifndef TX_CONTROL_VOICE_ENGINE_LIST_H
#define TX_CONTROL_VOICE_ENGINE_LIST_H

#include "engines/engine.h"

enum { TX_MAX_ENGINES = 16 };

/* The engines in order, and then NULL. */
const TxEngineClass *tx_engine_at(size_t n);
/* NULL if there is none of that name. */
const TxEngineClass *tx_engine_named(const char *name);
/* The engine that plays model files. */
const TxEngineClass *tx_engine_for_models(void);

/* Refuses a corpus or settings that the engine could never play. */
TxStatus tx_engine_accepts(const TxEngineClass *engine, const TxRuntime *runtime,
                           const TxCorpus *corpus, const TxSetting *settings, TxError *error);
/* Refuses a corpus that holds a damaged model, read from `path`. Any thread. */
TxStatus tx_engine_check_model(const TxCorpus *corpus, const char *path, TxError *error);

#endif

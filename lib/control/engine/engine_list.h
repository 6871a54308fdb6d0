/* The list of engines. */
#ifndef TX_CONTROL_ENGINE_ENGINE_LIST_H
#define TX_CONTROL_ENGINE_ENGINE_LIST_H

#include "engines/engine.h"

/* Menus send engines by number, so a new one goes at the end. Each defines tx_NAME_engine. */
#define TX_ENGINES(X) \
    X(granular) X(loop) X(markov) X(statistical) X(ri) X(layered) X(scatter) X(cloud)

#define TX_ENGINE_NUMBER(name) TX_ENGINE_##name,
enum { TX_ENGINES(TX_ENGINE_NUMBER) TX_ENGINE_COUNT };

/* "auto", each engine's name, and NULL. */
extern const char *const tx_engine_choices[];

/* The engines in order, and then NULL. */
const TxEngineClass *tx_engine_at(size_t n);
/* NULL if there is none of that name. */
const TxEngineClass *tx_engine_named(const char *name);
/* Its place in the list. */
size_t tx_engine_number(const TxEngineClass *engine);
/* The engines that have a flag, such as TX_STEERABLE, as "a, b or c". */
TxError tx_engines_with(TxEngineFlag flag);
/* The engine that plays model files. */
const TxEngineClass *tx_engine_for_models(void);

/* Refuses a corpus or settings that the engine could never play. */
TxStatus tx_engine_accepts(const TxEngineClass *engine, const TxRuntime *runtime,
                           const TxCorpus *corpus, const TxSetting *settings, TxError *error);
/* Refuses a corpus that holds a damaged model, read from `path`. Any thread. */
TxStatus tx_engine_check_model(const TxCorpus *corpus, const char *path, TxError *error);

#endif

#include "control/voice/engine_list.h"

#include "engines/granular/granular.h"
#include "engines/loop/loop.h"
#include "engines/markov/markov.h"
#include "engines/ri/ri.h"
#include "engines/statistical/statistical.h"

#include <string.h>

static const TxEngineClass *const engines[] = {
    &tx_granular_engine,    &tx_loop_engine, &tx_markov_engine,
    &tx_statistical_engine, &tx_ri_engine,   NULL,
};

_Static_assert(TX_COUNT(engines) <= TX_MAX_ENGINES, "raise TX_MAX_ENGINES");

const TxEngineClass *tx_engine_at(size_t n)
{
    return n < TX_COUNT(engines) ? engines[n] : NULL;
}

const TxEngineClass *tx_engine_named(const char *name)
{
    const TxEngineClass *const *engine = engines;
    while (*engine && strcmp((*engine)->name, name) != 0)
        engine++;
    return *engine;
}

const TxEngineClass *tx_engine_for_models(void)
{
    const TxEngineClass *const *engine = engines;
    while (*engine && !(*engine)->plays_models)
        engine++;
    return *engine;
}

TxStatus tx_engine_accepts(const TxEngineClass *engine, const TxRuntime *runtime,
                           const TxCorpus *corpus, const TxSetting *settings, TxError *error)
{
    if (corpus->model && !engine->plays_models)
        return tx_fail(
            error, TX_INVALID,
            "the %s engine needs a recording, and this corpus is a model; use the %s engine",
            engine->name, tx_engine_for_models()->name);
    return engine->accepts ? engine->accepts(runtime, corpus, settings, error) : TX_OK;
}

TxStatus tx_engine_check_model(const TxCorpus *corpus, const char *path, TxError *error)
{
    TxError cause;
    const TxStatus status =
        corpus->model ? tx_engine_for_models()->check_model(corpus->model, &cause) : TX_OK;
    return status == TX_OK ? TX_OK : tx_fail(error, status, "%s: %s", path, cause.text);
}

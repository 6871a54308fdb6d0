#include "control/engine/engine_list.h"

#include <stdio.h>
#include <string.h>

#define DECLARATION(name) extern const TxEngineClass tx_##name##_engine;
#define ADDRESS(name) &tx_##name##_engine,
#define NAME(name) #name,

TX_ENGINES(DECLARATION)
static const TxEngineClass *const engines[] = {TX_ENGINES(ADDRESS) NULL};
const char *const tx_engine_choices[] = {"auto", TX_ENGINES(NAME) NULL};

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

size_t tx_engine_number(const TxEngineClass *engine)
{
    size_t n = 0;
    while (engines[n] != engine)
        n++;
    return n;
}

TxError tx_engines_with(TxEngineFlag flag)
{
    size_t left = 0;
    for (size_t n = 0; engines[n]; n++)
        left += (engines[n]->flags & flag) != 0;
    TxError names = {""};
    for (size_t n = 0, length = 0; engines[n]; n++) {
        if (!(engines[n]->flags & flag))
            continue;
        left--;
        length += (size_t)snprintf(names.text + length, sizeof names.text - length, "%s%s",
                                   engines[n]->name,
                                   left > 1 ? ", "
                                   : left   ? " or "
                                            : "");
    }
    return names;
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

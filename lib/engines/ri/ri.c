#include "engines/ri/ri.h"

#include "engines/ri/supply.h"

#include <stdlib.h>

enum {
    /* Live, more would only fill memory with blocks that are not yet due. */
    MOST_LIVE_JOBS = 4,
    /* Offline, a block is kept after its choice only in case that is taken back. */
    OFFLINE_POOL = 2,
    PROGRESS_STEPS = 100,
};

static const double RETRY_S = 10;

typedef struct {
    TxEngineSetup setup;
    /* The settings as last seen. They are in force unless they were refused. */
    TxRiRecipe recipe;
    int asked_pool;
    int pool;
    TxRiSupply supply; /* without a host until the first poll */
    TxRiStock stock;
    TxFrames retry_at;
    TxError told;
} Engine;

static int pool_of(const TxRuntime *runtime, const TxSetting *settings)
{
    return runtime->live ? (int)tx_setting_final(&settings[TX_RI_POOL]) : OFFLINE_POOL;
}

static TxStatus find_budget(const TxRuntime *runtime, const TxRiBatch *batch, int pool,
                            TxRiBudget *budget, TxError *error)
{
    const TxRiMeans means = {runtime->memory_bytes, tx_worker_pool_threads(runtime->pool), pool};
    const TxStatus status = tx_ri_budget(batch, &means, budget, error);
    if (status == TX_OK && runtime->live)
        budget->jobs = TX_MIN(budget->jobs, TX_MIN(MOST_LIVE_JOBS, pool / 2));
    return status;
}

static TxStatus accepts(const TxRuntime *runtime, const TxCorpus *corpus, const TxSetting *settings,
                        TxError *error)
{
    const TxRiBatch batch = {(TxCorpus *)corpus, tx_ri_recipe(settings), 0};
    TxRiBudget budget;
    return find_budget(runtime, &batch, pool_of(runtime, settings), &budget, error);
}

static void *create(const TxEngineSetup *setup)
{
    Engine *engine = calloc(1, sizeof *engine);
    if (engine)
        engine->setup = *setup;
    return engine;
}

static void destroy(void *argument)
{
    Engine *engine = argument;
    tx_ri_supply_close(&engine->supply);
    tx_ri_stock_clear(&engine->stock);
    free(engine);
}

static TxStatus follow_settings(Engine *engine, TxError *error)
{
    const TxEngineSetup *setup = &engine->setup;
    const TxRiBatch batch = {setup->corpus, tx_ri_recipe(setup->settings), setup->seed};
    const int pool = pool_of(setup->runtime, setup->settings);
    if (tx_ri_recipe_equal(&batch.recipe, &engine->recipe) && pool == engine->asked_pool)
        return TX_OK;
    engine->recipe = batch.recipe;
    engine->asked_pool = pool;

    TxRiBudget budget;
    const TxStatus status = find_budget(setup->runtime, &batch, pool, &budget, error);
    if (status != TX_OK)
        return status;
    if (!tx_ri_recipe_equal(&batch.recipe, &engine->supply.batch.recipe)) {
        tx_ri_supply_close(&engine->supply);
        engine->supply = (TxRiSupply){.runtime = setup->runtime, .batch = batch};
        tx_ri_stock_outdate(&engine->stock);
        engine->retry_at = 0;
    }
    engine->supply.budget = budget;
    engine->pool = pool;
    return TX_OK;
}

static size_t count_current(const Engine *engine)
{
    return engine->stock.outdated ? 0 : engine->stock.blocks.count;
}

static TxStatus keep_supplied(Engine *engine, TxFrames now, bool playing, TxError *error)
{
    const TxEngineSetup *setup = &engine->setup;
    const bool renewing =
        !setup->runtime->live || tx_setting_final(&setup->settings[TX_RI_RENEW]) != 0;
    const TxRiDemand demand = {now, playing,
                               renewing || count_current(engine) < (size_t)engine->pool};
    if (now < engine->retry_at)
        return TX_OK;
    const TxStatus status = tx_ri_supply_update(&engine->supply, &engine->stock, &demand, error);
    if (status != TX_OK)
        engine->retry_at = now + tx_frames(RETRY_S, setup->runtime->rate_hz);
    return status;
}

/* Live, no fault stops a voice that has something to play. */
static bool plays_on(Engine *engine, const TxError *error)
{
    const TxRuntime *runtime = engine->setup.runtime;
    if (!runtime->live || engine->stock.blocks.count == 0)
        return false;
    TxError notice;
    tx_error_set(&notice, "ri: playing on from the blocks in hand: %s", error->text);
    tx_runtime_notice(runtime, &notice, &engine->told);
    return true;
}

static TxEngineState poll_ri(void *argument, TxFrames now, bool playing, TxError *error)
{
    Engine *engine = argument;
    TxStatus status = follow_settings(engine, error);
    const bool was_outdated = engine->stock.outdated;
    if (status == TX_OK)
        status = keep_supplied(engine, now, playing, error);
    if (status != TX_OK && !plays_on(engine, error))
        return TX_ENGINE_FAILED;
    tx_ri_stock_trim(&engine->stock, engine->pool);

    const bool live = engine->setup.runtime->live;
    if (engine->stock.standing == 0)
        return (live ? count_current(engine) > 0 : tx_ri_stock_has(&engine->stock, 0))
                   ? TX_ENGINE_READY
                   : TX_ENGINE_PREPARING;
    return live && was_outdated && !engine->stock.outdated ? TX_ENGINE_REVISED : TX_ENGINE_READY;
}

static TxStatus choose(void *argument, TxRequest *request, TxChoice *choice, TxError *error)
{
    (void)error;
    Engine *engine = argument;
    return tx_ri_stock_choose(&engine->stock, request, engine->setup.runtime->live, choice)
               ? TX_OK
               : TX_PENDING;
}

static void retract(void *argument)
{
    Engine *engine = argument;
    tx_ri_stock_retract(&engine->stock);
}

static double report(const void *argument, size_t index)
{
    const Engine *engine = argument;
    const TxRiRecipe recipe = tx_ri_recipe(engine->setup.settings);
    switch (index) {
    case TX_RI_STEPS:
        return recipe.steps;
    case TX_RI_LENGTH:
        return recipe.length_ms / 1000.0;
    case TX_RI_BLOCKS:
        return (double)count_current(engine);
    default:
        return floor(PROGRESS_STEPS * tx_ri_supply_progress(&engine->supply)) / PROGRESS_STEPS;
    }
}

const TxEngineClass tx_ri_engine = {
    .name = "ri",
    .params = {tx_ri_params, TX_RI_PARAM_COUNT},
    .stand_in = "granular",
    .accepts = accepts,
    .create = create,
    .destroy = destroy,
    .poll = poll_ri,
    .choose = choose,
    .retract = retract,
    .report = report,
};

#include "engines/ri/ri.h"

#include "engines/ri/scheduler.h"

#include <stdlib.h>

enum {
    /* Offline, a block is kept after its choice only in case that is taken back. */
    OFFLINE_POOL = 2,
    PROGRESS_STEPS = 100,
};

static const double RETRY_S = 10;

typedef struct {
    TxEngineSetup setup;
    /* The settings as last seen. They are in force unless they were refused. */
    TxRiSettings settings;
    int asked_pool;
    int pool;
    TxRiScheduler scheduler;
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
    const TxRiResources resources = {runtime->memory_bytes, tx_worker_pool_threads(runtime->pool),
                                     pool};
    const TxStatus status = tx_ri_budget(batch, &resources, budget, error);
    if (status == TX_OK && runtime->live)
        budget->jobs = TX_MIN(budget->jobs, TX_MIN(TX_MAX_LIVE_PREFETCH, pool / 2));
    return status;
}

static TxStatus accepts(const TxRuntime *runtime, const TxCorpus *corpus, const TxSetting *settings,
                        TxError *error)
{
    const TxRiBatch batch = {(TxCorpus *)corpus, tx_ri_settings(settings), 0};
    TxRiBudget budget;
    return find_budget(runtime, &batch, pool_of(runtime, settings), &budget, error);
}

static void *create(const TxEngineSetup *setup)
{
    Engine *engine = calloc(1, sizeof *engine);
    if (engine)
        *engine = (Engine){*setup, .scheduler.runtime = setup->runtime};
    return engine;
}

static void destroy(void *argument)
{
    Engine *engine = argument;
    tx_block_pool_close(&engine->scheduler.pool);
    free(engine);
}

static TxStatus follow_settings(Engine *engine, TxError *error)
{
    const TxEngineSetup *setup = &engine->setup;
    const TxRiBatch batch = {setup->corpus, tx_ri_settings(setup->settings), setup->seed};
    const int pool = pool_of(setup->runtime, setup->settings);
    if (tx_ri_settings_equal(&batch.settings, &engine->settings) && pool == engine->asked_pool)
        return TX_OK;
    engine->settings = batch.settings;
    engine->asked_pool = pool;

    TxRiBudget budget;
    const TxStatus status = find_budget(setup->runtime, &batch, pool, &budget, error);
    if (status != TX_OK)
        return status;
    if (!tx_ri_settings_equal(&batch.settings, &engine->scheduler.batch.settings)) {
        tx_ri_scheduler_set_batch(&engine->scheduler, &batch);
        engine->retry_at = 0;
    }
    engine->scheduler.budget = budget;
    engine->pool = pool;
    return TX_OK;
}

static size_t count_current(const Engine *engine)
{
    return engine->scheduler.outdated ? 0 : tx_ri_scheduler_in_hand(&engine->scheduler);
}

static TxStatus keep_filled(Engine *engine, TxFrames now, bool playing, TxError *error)
{
    const TxEngineSetup *setup = &engine->setup;
    const bool renewing =
        !setup->runtime->live || tx_setting_final(&setup->settings[TX_RI_RENEW]) != 0;
    const bool may_bake = renewing || count_current(engine) < (size_t)engine->pool;
    if (now < engine->retry_at)
        return TX_OK;
    const TxStatus status =
        tx_ri_scheduler_update(&engine->scheduler, now, playing, may_bake, error);
    if (status != TX_OK)
        engine->retry_at = now + tx_frames(RETRY_S, setup->runtime->rate_hz);
    return status;
}

/* Live, no fault stops a voice that has something to play. */
static bool plays_on(Engine *engine, const TxError *error)
{
    const TxRuntime *runtime = engine->setup.runtime;
    if (!runtime->live || tx_ri_scheduler_in_hand(&engine->scheduler) == 0)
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
    const bool was_outdated = engine->scheduler.outdated;
    if (status == TX_OK)
        status = keep_filled(engine, now, playing, error);
    if (status != TX_OK && !plays_on(engine, error))
        return TX_ENGINE_FAILED;
    tx_ri_scheduler_trim(&engine->scheduler, engine->pool);

    const bool live = engine->setup.runtime->live;
    if (engine->scheduler.pool.standing == 0)
        return (live ? count_current(engine) > 0 : tx_ri_scheduler_has_next(&engine->scheduler))
                   ? TX_ENGINE_READY
                   : TX_ENGINE_PREPARING;
    return live && was_outdated && !engine->scheduler.outdated ? TX_ENGINE_REVISED
                                                               : TX_ENGINE_READY;
}

static TxStatus choose(void *argument, TxRequest *request, TxChoice *choice, TxError *error)
{
    (void)error;
    Engine *engine = argument;
    return tx_ri_scheduler_choose(&engine->scheduler, request, choice) ? TX_OK : TX_PENDING;
}

static void retract(void *argument)
{
    Engine *engine = argument;
    tx_ri_scheduler_retract(&engine->scheduler);
}

static double report(const void *argument, size_t index)
{
    const Engine *engine = argument;
    const TxRiSettings settings = tx_ri_settings(engine->setup.settings);
    switch (index) {
    case TX_RI_STEPS:
        return settings.steps;
    case TX_RI_LENGTH:
        return settings.length_ms / 1000.0;
    case TX_RI_BLOCKS:
        return (double)count_current(engine);
    default:
        return floor(PROGRESS_STEPS * tx_ri_scheduler_progress(&engine->scheduler)) /
               PROGRESS_STEPS;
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

#include "tests/unit/support/engine_driver.h"

#include "corpus/load.h"
#include "runtime/auto_engine.h"

#include <stdio.h>
#include <stdlib.h>

static void insist(bool holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "engine driver: %s\n", what);
        abort();
    }
}

TxCorpus *corpus_of_files(const char *const *sources, size_t count)
{
    const TxLoad load = {.sources = sources, .source_count = count, .threads = 1};
    TxCorpus *corpus = NULL;
    TxError error;
    insist(tx_corpus_load(&load, NULL, &corpus, &error) == TX_OK, error.text);
    return corpus;
}

Driver *driver_new(const TxEngineClass *class, TxCorpus *corpus, uint64_t seed)
{
    Driver *driver = calloc(1, sizeof *driver);
    insist(driver, "out of memory");
    driver->class = class;
    driver->seed = seed;
    driver->corpus = tx_corpus_ref(corpus);
    driver->settings = tx_settings_new(class->params);
    driver->runtime.rate_hz = corpus->rate_hz;
    driver->runtime.pool = tx_worker_pool_new(1, false, NULL, NULL);
    driver->runtime.task_cache = tx_task_cache_new(driver->runtime.pool);
    driver->engine =
        class->create(&(TxEngineSetup){&driver->runtime, corpus, driver->settings, NULL, seed,
                                       .auto_settings = tx_auto_choose(corpus).auto_settings});
    insist(driver->engine, "out of memory");
    return driver;
}

void driver_free(Driver *driver)
{
    driver_retract(driver, driver->choices.count);
    free(driver->choices.items);
    driver->class->destroy(driver->engine);
    tx_task_cache_free(driver->runtime.task_cache);
    tx_corpus_unref(driver->corpus);
    tx_worker_pool_free(driver->runtime.pool);
    tx_settings_free(driver->settings, driver->class->params.count);
    free(driver);
}

static TxSetting *setting_named(Driver *driver, const char *name)
{
    size_t index = 0;
    while (strcmp(driver->class->params.items[index].name, name) != 0)
        insist(++index < driver->class->params.count, name);
    return &driver->settings[index];
}

void driver_set(Driver *driver, const char *name, double value)
{
    TxSetting *setting = setting_named(driver, name);
    tx_setting_clear(setting);
    setting->curve = (TxCurve){malloc(sizeof(TxPoint)), 1};
    insist(setting->curve.points, "out of memory");
    setting->curve.points[0] = (TxPoint){0, value};
    setting->is_set = true;
}

void driver_pick(Driver *driver, const char *name, const char *choice)
{
    const char *const *choices = setting_named(driver, name)->param->choices;
    int index = 0;
    while (strcmp(choices[index], choice) != 0)
        insist(choices[++index], choice);
    driver_set(driver, name, index);
}

void driver_prepare(Driver *driver)
{
    for (;;) {
        TxError error;
        const TxEngineState state =
            driver->class->poll(driver->engine, driver->frames, true, &error);
        insist(state != TX_ENGINE_FAILED, error.text);
        if (state != TX_ENGINE_PREPARING && state != TX_ENGINE_CATCHING_UP)
            return;
        tx_worker_pool_wait(driver->runtime.pool, 0.1);
    }
}

const TxChoice *driver_seek(Driver *driver, TxFrames position)
{
    driver_prepare(driver);
    const size_t serial = driver->choices.count;
    const TxChoice *previous = serial ? &driver->choices.items[serial - 1] : NULL;
    TxChoice choice;
    TxError error;
    for (bool repeated = false;; repeated = true) {
        TxRequest request = {.frame = driver->frames,
                             .pace = 1,
                             .serial = serial,
                             .random = {tx_seed_branch(driver->seed, serial)},
                             .previous = previous,
                             .fade_in = previous ? previous->fade_out : 0,
                             .seek = position,
                             .urgent = driver->urgent,
                             .repeated = repeated};
        choice = (TxChoice){.gain = 1, .speed = 1};
        const TxStatus status = driver->class->choose(driver->engine, &request, &choice, &error);
        if (status == TX_OK)
            break;
        insist(status == TX_PENDING, error.text);
        tx_worker_pool_wait(driver->runtime.pool, 0.1);
    }
    insist(TX_PUSH(driver->choices, choice), "out of memory");
    driver->frames += choice.length;
    return &driver->choices.items[serial];
}

void driver_until(Driver *driver, double seconds)
{
    while (driver->frames < tx_frames(seconds, driver->corpus->rate_hz))
        driver_seek(driver, -1);
}

void driver_retract(Driver *driver, size_t count)
{
    for (; count > 0; count--) {
        const TxChoice *choice = &driver->choices.items[--driver->choices.count];
        driver->frames -= choice->length;
        tx_buffer_unref(choice->buffer);
    }
}

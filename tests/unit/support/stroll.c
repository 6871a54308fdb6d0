#include "tests/unit/support/stroll.h"

#include "control/voice/auto_engine.h"
#include "corpus/load.h"

#include <stdio.h>
#include <stdlib.h>

static void insist(bool holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "stroll: %s\n", what);
        abort();
    }
}

TxCorpus *stroll_load(const char *const *sources, size_t count)
{
    const TxLoad load = {.sources = sources, .source_count = count, .threads = 1};
    TxCorpus *corpus = NULL;
    TxError error;
    insist(tx_corpus_load(&load, NULL, &corpus, &error) == TX_OK, error.text);
    return corpus;
}

Stroll *stroll_new(const TxEngineClass *class, TxCorpus *corpus, uint64_t seed)
{
    Stroll *stroll = calloc(1, sizeof *stroll);
    insist(stroll, "out of memory");
    stroll->class = class;
    stroll->seed = seed;
    stroll->corpus = tx_corpus_ref(corpus);
    stroll->settings = tx_settings_new(class->params);
    stroll->runtime.rate_hz = corpus->rate_hz;
    stroll->runtime.pool = tx_worker_pool_new(1, false, NULL, NULL);
    stroll->runtime.task_cache = tx_task_cache_new(stroll->runtime.pool);
    stroll->engine =
        class->create(&(TxEngineSetup){&stroll->runtime, corpus, stroll->settings, NULL, seed,
                                       tx_auto_choose(corpus).auto_settings});
    insist(stroll->engine, "out of memory");
    return stroll;
}

void stroll_free(Stroll *stroll)
{
    stroll_back(stroll, stroll->choices.count);
    free(stroll->choices.items);
    stroll->class->destroy(stroll->engine);
    tx_task_cache_free(stroll->runtime.task_cache);
    tx_corpus_unref(stroll->corpus);
    tx_worker_pool_free(stroll->runtime.pool);
    tx_settings_free(stroll->settings, stroll->class->params.count);
    free(stroll);
}

static TxSetting *setting_named(Stroll *stroll, const char *name)
{
    size_t index = 0;
    while (strcmp(stroll->class->params.items[index].name, name) != 0)
        insist(++index < stroll->class->params.count, name);
    return &stroll->settings[index];
}

void stroll_set(Stroll *stroll, const char *name, double value)
{
    TxSetting *setting = setting_named(stroll, name);
    tx_setting_clear(setting);
    setting->curve = (TxCurve){malloc(sizeof(TxPoint)), 1};
    insist(setting->curve.points, "out of memory");
    setting->curve.points[0] = (TxPoint){0, value};
    setting->is_set = true;
}

void stroll_pick(Stroll *stroll, const char *name, const char *choice)
{
    const char *const *choices = setting_named(stroll, name)->param->choices;
    int index = 0;
    while (strcmp(choices[index], choice) != 0)
        insist(choices[++index], choice);
    stroll_set(stroll, name, index);
}

void stroll_prepare(Stroll *stroll)
{
    for (;;) {
        TxError error;
        const TxEngineState state =
            stroll->class->poll(stroll->engine, stroll->frames, true, &error);
        insist(state != TX_ENGINE_FAILED, error.text);
        if (state != TX_ENGINE_PREPARING && state != TX_ENGINE_CATCHING_UP)
            return;
        tx_worker_pool_wait(stroll->runtime.pool, 0.1);
    }
}

const TxChoice *stroll_from(Stroll *stroll, TxFrames position)
{
    stroll_prepare(stroll);
    const size_t serial = stroll->choices.count;
    const TxChoice *previous = serial ? &stroll->choices.items[serial - 1] : NULL;
    TxChoice choice;
    TxError error;
    for (bool repeated = false;; repeated = true) {
        TxRequest request = {.frame = stroll->frames,
                             .pace = 1,
                             .serial = serial,
                             .random = {tx_seed_branch(stroll->seed, serial)},
                             .previous = previous,
                             .fade_in = previous ? previous->fade_out : 0,
                             .seek = position,
                             .urgent = stroll->urgent,
                             .repeated = repeated};
        choice = (TxChoice){.gain = 1, .speed = 1};
        const TxStatus status = stroll->class->choose(stroll->engine, &request, &choice, &error);
        if (status == TX_OK)
            break;
        insist(status == TX_PENDING, error.text);
        tx_worker_pool_wait(stroll->runtime.pool, 0.1);
    }
    insist(TX_PUSH(stroll->choices, choice), "out of memory");
    stroll->frames += choice.length;
    return &stroll->choices.items[serial];
}

void stroll_until(Stroll *stroll, double seconds)
{
    while (stroll->frames < tx_frames(seconds, stroll->corpus->rate_hz))
        stroll_from(stroll, -1);
}

void stroll_back(Stroll *stroll, size_t count)
{
    for (; count > 0; count--) {
        const TxChoice *choice = &stroll->choices.items[--stroll->choices.count];
        stroll->frames -= choice->length;
        tx_buffer_unref(choice->buffer);
    }
}

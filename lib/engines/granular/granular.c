#include "engines/granular/granular.h"

#include "engines/granular/flow.h"
#include "engines/granular/paper_methods.h"
#include "engines/granular/variation.h"
#include "runtime/auto_engine.h"

#include <stdlib.h>

/* A seek leaves at least this much of its file to play. */
static const double LEAST_AFTER_SEEK_S = 0.1;

/* The grain that is wanted next. It is kept while its samples come from the disk. */
typedef struct {
    TxStep step;
    size_t grain; /* the corpus's grain that it stands for, or SIZE_MAX for the one it starts in */
    TxVariation variation;
} Decision;

typedef struct {
    TxWalk walk;
    TxAutoSettings auto_settings;
    Decision decision;
    /* For the methods that need neighbours, once they are asked for. */
    TxTask *tasks[TX_SELECT_COUNT];
    const TxNeighbours *neighbours[TX_SELECT_COUNT];
    bool stood_in; /* flow has chosen for a method whose neighbours were not ready */
} Granular;

static void *create(const TxEngineSetup *setup)
{
    Granular *granular = calloc(1, sizeof *granular);
    if (!granular)
        return NULL;
    tx_walk_open(&granular->walk, setup);
    granular->auto_settings = setup->auto_settings.length_s > 0
                                  ? setup->auto_settings
                                  : tx_auto_choose(setup->corpus).auto_settings;
    return granular;
}

static void destroy(void *engine)
{
    Granular *granular = engine;
    for (int select = 0; select < TX_SELECT_COUNT; select++)
        tx_task_release(granular->tasks[select]);
    tx_walk_close(&granular->walk);
    free(granular);
}

static bool is_ready(const Granular *granular, TxSelect select)
{
    return select == TX_SELECT_FLOW || select == TX_SELECT_RANDOM || granular->neighbours[select];
}

static TxStatus prepare(Granular *granular, TxSelect select, TxError *error)
{
    if (is_ready(granular, select))
        return TX_OK;
    TxTask **task = &granular->tasks[select];
    if (!*task)
        *task = tx_neighbours_start(&granular->walk.setup, select);
    const TxStatus status = *task ? tx_task_status(*task, error) : tx_no_memory(error);
    if (status == TX_OK)
        granular->neighbours[select] = tx_neighbours_of(*task);
    return status;
}

static TxEngineState poll_granular(void *engine, TxFrames now, bool playing, TxError *error)
{
    (void)playing;
    Granular *granular = engine;
    const TxStatus status =
        prepare(granular, tx_granular_settings_select(granular->walk.setup.settings, now), error);
    if (status != TX_OK && status != TX_PENDING)
        return TX_ENGINE_FAILED;
    const TxEngineState state = tx_walk_poll(&granular->walk, error);
    if (state != TX_ENGINE_READY)
        return state;
    if (status == TX_PENDING)
        return TX_ENGINE_CATCHING_UP;
    const bool revised = granular->stood_in;
    granular->stood_in = false;
    return revised ? TX_ENGINE_REVISED : TX_ENGINE_READY;
}

/* A seek gives way to a constraint. */
static TxFrames usable_seek(const TxWalk *walk, TxFrames seek)
{
    if (seek < 0)
        return -1;
    const TxCorpus *corpus = walk->setup.corpus;
    const TxSpan file = tx_corpus_file_at(corpus, seek)->span;
    const TxFrames latest = file.end - tx_frames(LEAST_AFTER_SEEK_S, corpus->rate_hz);
    const TxFrames start = TX_MAX(TX_MIN(seek, latest), file.start);
    return tx_steering_room(walk->setup.steering, start) > 0 ? start : -1;
}

static Decision decide(Granular *granular, TxRequest request)
{
    const TxWalk *walk = &granular->walk;
    request.seek = usable_seek(walk, request.seek);
    const TxGranularSettings drawn =
        tx_granular_settings_draw(walk, granular->auto_settings, &request);
    const bool ready = is_ready(granular, drawn.select);
    granular->stood_in |= !ready;

    Decision decision = {.grain = SIZE_MAX};
    if (drawn.select == TX_SELECT_FLOW || !ready)
        decision.step = tx_flow_step(walk, &drawn, &request);
    else
        decision.step = tx_paper_step(walk, granular->neighbours[drawn.select], &drawn, &request,
                                      &decision.grain);
    if (!drawn.align)
        decision.step.join = TX_JOIN_PLAIN;
    else if (request.seek >= 0)
        decision.step.join = TX_JOIN_PINNED;

    const TxChoice *previous = request.previous;
    decision.variation = decision.step.span.start == walk->exit
                             ? (TxVariation){previous->speed, previous->gain, previous->filter}
                             : tx_vary(&drawn, walk->setup.runtime->rate_hz, &request.random);
    return decision;
}

static TxStatus choose(void *engine, TxRequest *request, TxChoice *choice, TxError *error)
{
    Granular *granular = engine;
    tx_walk_begin(&granular->walk, request);
    if (!request->repeated)
        granular->decision = decide(granular, *request);
    const Decision *decision = &granular->decision;
    choice->speed = decision->variation.speed;
    choice->gain = decision->variation.gain;
    choice->filter = decision->variation.filter;
    const TxStatus status = tx_walk_take(&granular->walk, request, decision->step, choice, error);
    if (status == TX_OK && decision->grain != SIZE_MAX && !choice->replayed)
        choice->index = (int64_t)decision->grain;
    return status;
}

static double report(const void *engine, size_t index)
{
    const Granular *granular = engine;
    return tx_granular_settings_unset(granular->walk.setup.settings, granular->auto_settings,
                                      index);
}

const TxEngineClass tx_granular_engine = {
    .name = "granular",
    .params = {tx_granular_params, TX_GRANULAR_PARAM_COUNT},
    .flags = TX_STEERABLE | TX_SEEKABLE,
    .create = create,
    .destroy = destroy,
    .poll = poll_granular,
    .choose = choose,
    .report = report,
};

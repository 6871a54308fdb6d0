#include "engines/granular/granular.h"

#include "engines/auto.h"
#include "engines/granular/classic.h"
#include "engines/granular/flow.h"
#include "engines/granular/variation.h"

#include <stdlib.h>

/* A seed leaves at least this much of its file to play. */
static const double LEAST_SEEDED_S = 0.1;

typedef struct {
    TxWalk walk;
    TxAdvice advice;
    TxTask
        *tasks[TX_SELECT_COUNT]; /* for the methods that need neighbours, once they are asked for */
    const TxNeighbours *neighbours[TX_SELECT_COUNT];
    bool stood_in; /* flow has chosen for a method whose neighbours were not ready */
} Granular;

static void *create(const TxEngineSetup *setup)
{
    Granular *granular = calloc(1, sizeof *granular);
    if (!granular)
        return NULL;
    tx_walk_open(&granular->walk, setup);
    granular->advice =
        setup->advice.length_s > 0 ? setup->advice : tx_auto_choose(setup->corpus).advice;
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
        prepare(granular, tx_recipe_select(granular->walk.setup.settings, now), error);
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

/* A seed gives way to a constraint. */
static TxFrames usable_seed(const TxWalk *walk, TxFrames seed)
{
    if (seed < 0)
        return -1;
    const TxCorpus *corpus = walk->setup.corpus;
    const TxSpan file = tx_corpus_file_at(corpus, seed)->span;
    const TxFrames latest = file.end - tx_frames(LEAST_SEEDED_S, corpus->rate_hz);
    const TxFrames start = TX_MAX(TX_MIN(seed, latest), file.start);
    return tx_steering_room(walk->setup.steering, start) > 0 ? start : -1;
}

static TxStatus choose(void *engine, TxRequest *request, TxChoice *choice, TxError *error)
{
    Granular *granular = engine;
    TxWalk *walk = &granular->walk;
    tx_walk_begin(walk, request);
    TxRequest own = *request;
    own.seed = usable_seed(walk, request->seed);
    const TxRecipe recipe = tx_recipe_draw(walk, granular->advice, &own);

    const bool ready = is_ready(granular, recipe.select);
    granular->stood_in |= !ready;
    size_t grain = SIZE_MAX;
    TxStep step =
        recipe.select == TX_SELECT_FLOW || !ready
            ? tx_flow_step(walk, &recipe, &own)
            : tx_classic_step(walk, granular->neighbours[recipe.select], &recipe, &own, &grain);
    if (!recipe.align)
        step.join = TX_JOIN_PLAIN;
    else if (own.seed >= 0)
        step.join = TX_JOIN_PINNED;

    if (step.span.start == walk->exit) {
        choice->speed = request->previous->speed;
        choice->gain = request->previous->gain;
        choice->filter = request->previous->filter;
    } else {
        tx_vary(&recipe, walk->setup.host->rate_hz, &own.random, choice);
    }
    const TxStatus status = tx_walk_take(walk, &own, step, choice, error);
    if (status == TX_OK && grain != SIZE_MAX && !choice->replayed)
        choice->index = (int64_t)grain;
    return status;
}

static double report(const void *engine, size_t index)
{
    const Granular *granular = engine;
    return tx_recipe_unset(granular->walk.setup.settings, granular->advice, index);
}

const TxEngineClass tx_granular_engine = {
    .name = "granular",
    .params = {tx_granular_params, TX_GRANULAR_PARAM_COUNT},
    .steerable = true,
    .seekable = true,
    .create = create,
    .destroy = destroy,
    .poll = poll_granular,
    .choose = choose,
    .report = report,
};

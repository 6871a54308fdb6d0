#include "engines/markov/markov.h"

#include "engines/markov/next_clip.h"

#include <stdlib.h>

enum { SIGMA, SHORTEST, LONGEST, FADE, AVOID, CLIPS, PARAM_COUNT };

static const TxParam params[PARAM_COUNT] = {
    [SIGMA] = {"sigma", TX_NUMBER, 0, 0.001, 10, 0.08,
               .help = "How freely it jumps: small keeps to the recording and the smoothest joins"},
    [SHORTEST] = {"shortest", TX_NUMBER, 0, 0.05, 10, 0.3, "s",
                  .help = "The least length of a clip"},
    [LONGEST] = {"longest", TX_NUMBER, 0, 0.1, 30, 2, "s", .help = "The greatest length of a clip"},
    [FADE] = {"fade", TX_CONTINUOUS, 0, 0.005, 2, 0.08, "s", .help = "The crossfade at a jump"},
    [AVOID] = {"avoid", TX_CONTINUOUS, 0, 0, 1, 1,
               .help = "How firmly it avoids what was heard lately; 0 is the plain chain"},
    [CLIPS] = {"clips", TX_REPORT, .signature = "i",
               .help = "How many clips the corpus is cut into"},
};

typedef struct {
    TxWalk walk;
    double asked[LONGEST + 1]; /* the settings that the two tasks below are for */
    TxTask *linking;
    TxTask *weighing;
    TxTask *playing; /* holds the chain in use, until another is ready */
    TxStep step;     /* the one that is wanted next, kept while its samples come from the disk */
    size_t clip;
} Markov;

static void *create(const TxEngineSetup *setup)
{
    Markov *markov = calloc(1, sizeof *markov);
    if (markov)
        tx_walk_open(&markov->walk, setup);
    return markov;
}

static void destroy(void *engine)
{
    Markov *markov = engine;
    tx_walk_close(&markov->walk);
    tx_task_release(markov->linking);
    tx_task_release(markov->weighing);
    tx_task_release(markov->playing);
    free(markov);
}

static void forget_stale_work(Markov *markov)
{
    for (size_t i = 0; i < TX_COUNT(markov->asked); i++) {
        const double value = tx_setting_final(&markov->walk.setup.settings[i]);
        if (value == markov->asked[i])
            continue;
        markov->asked[i] = value;
        tx_task_release(markov->weighing);
        markov->weighing = NULL;
        if (i == SIGMA)
            continue;
        tx_task_release(markov->linking);
        markov->linking = NULL;
    }
}

static TxStatus build_chain(Markov *markov, TxError *error)
{
    const TxEngineSetup *setup = &markov->walk.setup;
    forget_stale_work(markov);
    if (!markov->linking)
        markov->linking = tx_chain_link(setup->runtime->task_cache, setup->corpus,
                                        markov->asked[SHORTEST], markov->asked[LONGEST]);
    const TxStatus status =
        markov->linking ? tx_task_status(markov->linking, error) : tx_no_memory(error);
    if (status != TX_OK)
        return status;
    if (!markov->weighing)
        markov->weighing =
            tx_chain_weigh(setup->runtime->task_cache, markov->linking, markov->asked[SIGMA]);
    return markov->weighing ? tx_task_status(markov->weighing, error) : tx_no_memory(error);
}

static TxEngineState poll(void *engine, TxFrames now, bool playing, TxError *error)
{
    (void)now;
    (void)playing;
    Markov *markov = engine;
    const TxStatus status = build_chain(markov, error);
    if (status != TX_OK && status != TX_PENDING)
        return TX_ENGINE_FAILED;
    const TxEngineState state = tx_walk_poll(&markov->walk, error);
    if (state != TX_ENGINE_READY)
        return state;
    if (status == TX_PENDING)
        return markov->playing ? TX_ENGINE_CATCHING_UP : TX_ENGINE_PREPARING;
    if (markov->playing == markov->weighing)
        return TX_ENGINE_READY;
    const bool revised = markov->playing != NULL;
    tx_task_release(markov->playing);
    markov->playing = tx_task_ref(markov->weighing);
    return revised ? TX_ENGINE_REVISED : TX_ENGINE_READY;
}

static TxStatus choose(void *engine, TxRequest *request, TxChoice *choice, TxError *error)
{
    Markov *markov = engine;
    const TxEngineSetup *setup = &markov->walk.setup;
    tx_walk_begin(&markov->walk, request);
    const TxPlay play = {
        .chain = tx_chain_of(markov->playing),
        .walk = &markov->walk,
        .request = request,
        .fade = tx_frames(tx_setting_at(&setup->settings[FADE], request->frame),
                          setup->corpus->rate_hz),
        .avoid = (float)tx_setting_at(&setup->settings[AVOID], request->frame),
    };
    if (!request->repeated)
        markov->step = tx_markov_next_clip(&play, &markov->clip);
    const TxStatus status = tx_walk_take(&markov->walk, request, markov->step, choice, error);
    if (status == TX_OK && !choice->replayed)
        choice->index = (int64_t)markov->clip;
    return status;
}

static double report(const void *engine, size_t index)
{
    const Markov *markov = engine;
    return index == CLIPS && markov->playing
               ? (double)tx_chain_of(markov->playing)->clips->spans.count
               : 0;
}

const TxEngineClass tx_markov_engine = {
    .name = "markov",
    .params = {params, PARAM_COUNT},
    .flags = TX_STEERABLE | TX_SEEKABLE,
    .create = create,
    .destroy = destroy,
    .poll = poll,
    .choose = choose,
    .report = report,
};

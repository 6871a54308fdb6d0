#include "engines/loop/loop.h"

#include "engines/loop/loop_points.h"

#include <stdlib.h>

enum { FADE, START, END, PARAM_COUNT };

static const TxParam params[PARAM_COUNT] = {
    [FADE] = {"fade", TX_NUMBER, TX_OPTIONAL, 0, 10, 0, "s",
              .help = "The crossfade at the loop point; unset, it follows from the sound"},
    [START] = {"start", TX_NUMBER, TX_OPTIONAL, 0, 1e6, 0, "s",
               .help = "Where in each file the loop starts; unset, the engine finds a place"},
    [END] = {"end", TX_NUMBER, TX_OPTIONAL, 0, 1e6, 0, "s",
             .help = "Where in each file the loop ends; unset, the engine finds a place"},
};

/* A long loop on the disk plays in pieces, so that it need not be in memory all at once. */
static const double PIECE_S = 8;
static const double LEAST_LOOP_S = 0.02;
static const double DEFAULT_FADE_S = 0.2;

static void *create(const TxEngineSetup *setup)
{
    TxWalk *walk = malloc(sizeof *walk);
    if (walk)
        tx_walk_open(walk, setup);
    return walk;
}

static void destroy(void *engine)
{
    tx_walk_close(engine);
    free(engine);
}

static TxEngineState poll_loop(void *engine, TxFrames now, bool playing, TxError *error)
{
    (void)now;
    (void)playing;
    return tx_walk_poll(engine, error);
}

static TxStep loop_of(const TxWalk *walk, const TxCorpusFile *file, TxFrames now)
{
    const TxSetting *settings = walk->setup.settings;
    const int rate_hz = walk->setup.corpus->rate_hz;
    const double advised_s = walk->setup.auto_settings.fade_s;
    const TxFrames fade = tx_frames(
        tx_setting_or(&settings[FADE], now, advised_s > 0 ? advised_s : DEFAULT_FADE_S), rate_hz);
    const TxFrames least = tx_frames(LEAST_LOOP_S, rate_hz);
    const TxSpan own = {
        file->span.start + tx_frames(file->loop.start_s, rate_hz),
        TX_MIN(file->span.start + tx_frames(file->loop.end_s, rate_hz), file->span.end)};
    if (!settings[START].is_set && !settings[END].is_set && tx_span_length(own) >= least) {
        /* The file's own loop keeps its length, so it fades only over what follows its end. */
        const TxFrames room = TX_MIN(file->span.end - own.end, tx_span_length(own) / 3);
        return (TxStep){.span = own, .fade_out = TX_MIN(fade, room), .join = TX_JOIN_PINNED};
    }
    TxSpan bounds = file->body;
    if (settings[START].is_set)
        bounds.start = file->span.start + tx_frames(tx_setting_at(&settings[START], now), rate_hz);
    if (settings[END].is_set) {
        const TxFrames end =
            file->span.start + tx_frames(tx_setting_at(&settings[END], now), rate_hz);
        bounds.end = end + TX_MIN(fade, (end - bounds.start) / 3);
    }
    bounds.start = TX_MAX(TX_MIN(bounds.start, file->span.end - least), file->span.start);
    bounds.end = TX_MIN(TX_MAX(bounds.end, bounds.start + least), file->span.end);
    return tx_loop_points(walk->timbre_index, bounds, fade, settings[START].is_set,
                          settings[END].is_set);
}

/* The rest of the loop in hand, from a seek or from the exit; or else the next loop. */
static TxStep what_is_left(const TxWalk *walk, const TxRequest *request)
{
    const TxCorpus *corpus = walk->setup.corpus;
    if (request->seek < 0 && walk->exit < 0)
        return loop_of(walk, corpus->files, request->frame);
    const bool seeking = request->seek >= 0;
    const TxCorpusFile *file =
        tx_corpus_file_at(corpus, seeking ? request->seek : request->previous->position);
    TxStep step = loop_of(walk, file, request->frame);
    const TxFrames from = seeking ? TX_MIN(request->seek, file->span.end - 1) : walk->exit;
    /* A grain may have stopped short of the end, to keep clear of an attack. */
    const TxFrames slack =
        TX_MIN(tx_frames(TX_DODGE_S, corpus->rate_hz), tx_span_length(step.span) / 4);
    if (from + slack < step.span.end)
        return (TxStep){
            .span = {from, step.span.end}, .fade_out = step.fade_out, .join = TX_JOIN_PINNED};
    if (seeking && from + slack + step.fade_out < file->span.end)
        return (TxStep){.span = {from, file->span.end - step.fade_out},
                        .fade_out = step.fade_out,
                        .join = TX_JOIN_PINNED};
    if (corpus->file_count > 1) {
        const size_t next = (size_t)(file - corpus->files + 1) % corpus->file_count;
        step = loop_of(walk, &corpus->files[next], request->frame);
    }
    return step;
}

static TxStatus choose(void *engine, TxRequest *request, TxChoice *choice, TxError *error)
{
    TxWalk *walk = engine;
    tx_walk_begin(walk, request);
    TxStep step = what_is_left(walk, request);
    const TxFrames piece = TX_MAX(tx_frames(PIECE_S, walk->setup.corpus->rate_hz),
                                  TX_MAX(request->fade_in, step.fade_out));
    if (walk->setup.corpus->pager && tx_span_length(step.span) > 2 * piece)
        step.span.end = step.span.start + piece;
    return tx_walk_take(walk, request, step, choice, error);
}

/* Of the first file. */
static double report(const void *engine, size_t index)
{
    const TxWalk *walk = engine;
    if (!walk->timbre_index)
        return 0;
    const TxCorpus *corpus = walk->setup.corpus;
    const TxStep loop = loop_of(walk, corpus->files, TX_NEVER);
    const TxFrames values[PARAM_COUNT] = {
        [FADE] = loop.fade_out, [START] = loop.span.start, [END] = loop.span.end};
    return tx_seconds(values[index], corpus->rate_hz);
}

const TxEngineClass tx_loop_engine = {
    .name = "loop",
    .params = {params, PARAM_COUNT},
    .flags = TX_SEEKABLE,
    .create = create,
    .destroy = destroy,
    .poll = poll_loop,
    .choose = choose,
    .report = report,
};

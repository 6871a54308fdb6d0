/* texture fill: replaces a stretch of a recording with texture that fits both its edges. */
#include "base/value.h"
#include "clients/texture/command.h"
#include "clients/texture/edit/fit.h"
#include "clients/texture/edit/patch_file.h"
#include "clients/texture/render/playing.h"
#include "clients/texture/render/set_option.h"
#include "clients/texture/sources.h"
#include "runtime/auto_engine.h"

#include <stdlib.h>
#include <string.h>

static const double EDGE_S = 0.75;    /* of the recording on each side, for the texture to fit */
static const double NEIGHBOURS_S = 6; /* on each side, which a listener would know again */
static const double AMPLE_MATERIAL_S = 12;
static const double LEAST_GAP_S = 0.05;
static const double SMALL_GRAIN_S = 0.12; /* too short to be known again */
static const double INSET_S = 0.3;        /* from the ends, where a fade may linger */
static const double SLOW_BEAT_S = 0.25;
static const double FARTHEST_S = 90; /* since a long recording changes */
static const double LEAST_MATERIAL_S = 1;
static const double CHOICE_S = 90; /* of texture to choose from, beyond the hole's length */

typedef struct {
    const Options *options;
    Patching patching;
    TxCorpus *corpus;
    TxSpan hole;
    TxSpan patch; /* the hole and its edges */
} Fill;

/* A hole too near an end of the file for an edge goes on to that end. */
static TxStatus place_hole(Fill *fill, TxError *error)
{
    const TxSoundShape *shape = &fill->patching.source.shape;
    const TxFrames frames = TX_MIN(shape->frames, fill->corpus->frames);
    const TxFrames edge = tx_frames(EDGE_S, shape->rate_hz);
    const TxFrames from = tx_frames(fill->options->from_s, shape->rate_hz);
    const TxFrames to = tx_frames(fill->options->to_s, shape->rate_hz);
    if (from >= frames)
        return tx_fail(error, TX_INVALID, "--from lies beyond the end of %s, which lasts %.3f s",
                       fill->patching.source.paths[0], tx_seconds(frames, shape->rate_hz));
    fill->hole = (TxSpan){from < edge ? 0 : from, to > frames - edge ? frames : to};
    fill->patch =
        (TxSpan){TX_MAX(fill->hole.start - edge, 0), TX_MIN(fill->hole.end + edge, frames)};
    if (tx_span_length(fill->hole) == frames)
        return tx_fail(error, TX_INVALID,
                       "that leaves no edge for a texture to fit; fill less of %s",
                       fill->options->words[0]);
    return TX_OK;
}

/* The starts and ends of what lies on each side of the hole, from `gap_s` on. Returns its length.
 */
static double find_material(const Fill *fill, double gap_s, TxValue values[4], size_t *count)
{
    const int rate_hz = fill->corpus->rate_hz;
    const TxFrames inset = tx_frames(INSET_S, rate_hz);
    const TxSpan body = {fill->corpus->files[0].body.start + inset,
                         fill->corpus->files[0].body.end - inset};
    const TxFrames gap = tx_frames(gap_s, rate_hz);
    const TxFrames farthest = tx_frames(FARTHEST_S, rate_hz);
    const TxSpan sides[] = {{fill->hole.start - farthest, fill->hole.start - gap},
                            {fill->hole.end + gap, fill->hole.end + farthest}};
    double seconds = 0;
    *count = 0;
    for (const TxSpan *side = sides; side < sides + 2; side++) {
        const double start = tx_seconds(TX_MAX(side->start, body.start), rate_hz);
        const double end = tx_seconds(TX_MIN(side->end, body.end), rate_hz);
        if (start >= end)
            continue;
        values[(*count)++] = tx_float(start);
        values[(*count)++] = tx_float(end);
        seconds += end - start;
    }
    return seconds;
}

/* An event would be known again at any size. A slow beat would not outlive this, and repeats in any
 * case. */
static TxStatus cut_small(const Fill *fill, TxServer *server, TxError *error)
{
    const bool apart = tx_has_landmarks(fill->corpus);
    const TxMessage *const messages[] = {
        TX_MESSAGE("/voice/main/layer", tx_word(apart ? "background" : "all")),
        TX_MESSAGE("/voice/main/granular/select", tx_word("mfcc")),
        TX_MESSAGE("/voice/main/granular/length", tx_float(SMALL_GRAIN_S)),
        TX_MESSAGE("/voice/main/granular/offset", tx_float(TX_GRAIN_SECONDS / 2)),
    };
    TxStatus status = TX_OK;
    for (size_t i = 0;
         fill->corpus->beat_s < SLOW_BEAT_S && i < TX_COUNT(messages) && status == TX_OK; i++)
        status = tx_server_send(server, messages[i], error);
    return status;
}

/* Keeps the voice from the hole's neighbours or, where it needs them, has it cut them small. */
static TxStatus confine(const Fill *fill, TxServer *server, TxError *error)
{
    TxValue values[4];
    TxMessage region = {"/corpus/main/region/material", values, 0};
    TxStatus status = TX_OK;
    if (find_material(fill, NEIGHBOURS_S, values, &region.count) < AMPLE_MATERIAL_S) {
        if (find_material(fill, LEAST_GAP_S, values, &region.count) < LEAST_MATERIAL_S)
            return tx_fail(error, TX_INVALID,
                           "less than %g s of sound is left in %s to make a texture from; fill "
                           "less of it",
                           LEAST_MATERIAL_S, fill->options->words[0]);
        status = cut_small(fill, server, error);
    }
    if (status == TX_OK)
        status = tx_server_send(server, &region, error);
    return status == TX_OK ? tx_server_tell(server, "/voice/main/constraint/material 1", error)
                           : status;
}

static TxStatus play_texture(const Fill *fill, TxBuffer **texture, TxError *error)
{
    const TxSoundShape *shape = &fill->patching.source.shape;
    const TxFrames frames = tx_span_length(fill->patch) + tx_frames(CHOICE_S, shape->rate_hz);
    TxServer *server = NULL;
    TxStatus status =
        open_server(fill->options, shape->rate_hz, shape->channels, NULL, &server, error);
    if (status == TX_OK)
        status = play_corpus(server, fill->corpus, error);
    if (status == TX_OK)
        status = tx_server_tell(server, "/voice/main/engine granular", error);
    if (status == TX_OK)
        status = confine(fill, server, error);
    if (status == TX_OK)
        status = send_random_seed(server, fill->options, error);
    if (status == TX_OK)
        status = send_settings(server, fill->options, error);
    if (status == TX_OK)
        status = new_sound(fill->options, shape->channels, frames, shape->rate_hz, texture, error);
    for (TxFrames at = 0; status == TX_OK && at < frames; at += RENDER_FRAMES) {
        show_progress("rendering", (double)at / (double)frames);
        status = render_block(server, *texture, at, TX_MIN(frames - at, RENDER_FRAMES), error);
    }
    show_progress("rendering", 1);
    tx_server_free(server);
    return status;
}

static TxStatus fill_hole(const Fill *fill, TxError *error)
{
    const TxSoundShape *shape = &fill->patching.source.shape;
    const TxFrames start = fill->patch.start;
    TxBuffer *patch = NULL;
    TxBuffer *texture = NULL;
    TxStatus status = new_sound(fill->options, shape->channels, tx_span_length(fill->patch),
                                shape->rate_hz, &patch, error);
    if (status == TX_OK)
        status = read_unpatched(&fill->patching, start, patch, error);
    if (status == TX_OK)
        status = play_texture(fill, &texture, error);
    if (status == TX_OK &&
        !fit_texture(patch, (TxSpan){fill->hole.start - start, fill->hole.end - start}, texture))
        status = tx_no_memory(error);
    if (status == TX_OK)
        status = write_patched(&fill->patching, start, patch, error);
    tx_buffer_unref(texture);
    tx_buffer_unref(patch);
    return status;
}

static int run(const Options *options)
{
    if (options->word_count != 1)
        return fail_usage("name one sound file to fill");
    if (!options->output)
        return fail_usage("name the file to write, as in: -o out.wav");
    if (isnan(options->from_s) || isnan(options->to_s))
        return fail_usage("say which stretch to replace, as in: --from 1:02.5 --to 1:04");
    if (options->to_s <= options->from_s)
        return fail_usage("--to must come after --from");
    catch_interrupts();
    Fill fill = {options, .patching = {{.paths = {strdup(options->words[0])}}, options->output}};
    TxError error;
    TxStatus status = fill.patching.source.paths[0]
                          ? check_source_is_kept(options->words[0], options->output, &error)
                          : tx_no_memory(&error);
    if (status == TX_OK)
        status = tx_recording_open(&fill.patching.source, &options->cache, NULL, &error);
    if (status == TX_OK)
        status = check_patching(&fill.patching, &error);
    if (status == TX_OK)
        status = load_recordings(options->words, 1, options, &fill.corpus, &error);
    if (status == TX_OK)
        status = place_hole(&fill, &error);
    if (status == TX_OK)
        status = fill_hole(&fill, &error);
    tx_corpus_unref(fill.corpus);
    tx_recording_clear(&fill.patching.source);
    return status == TX_OK ? EXIT_SUCCESS : fail_with(&error);
}

static const OptionUse uses[] = {
    {OPTION_OUTPUT, "with the source's extension, it keeps its format and metadata"},
    {OPTION_FROM, NULL},
    {OPTION_TO, NULL},
    {OPTION_SET, NULL},
    {OPTION_RANDOM_SEED, "another number gives another fill; default: 0"},
    {OPTION_MEMORY, NULL},
    {OPTION_CACHE_DIR, NULL},
    {0},
};

const Command fill_command = {
    "fill", "SOURCE -o OUT --from TIME --to TIME",
    "Replaces a stretch, such as a hole or a cough, with texture that fits both its edges.", uses,
    run};

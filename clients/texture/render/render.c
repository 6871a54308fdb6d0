/* texture render: plays a server offline, into a file. */
#include "base/quantity.h"
#include "base/value.h"
#include "clients/texture/command.h"
#include "clients/texture/edit/loop.h"
#include "clients/texture/render/config.h"
#include "clients/texture/render/playing.h"
#include "clients/texture/render/set_option.h"
#include "clients/texture/render/start_option.h"
#include "clients/texture/render/trace.h"
#include "clients/texture/render/warnings.h"
#include "clients/texture/sources.h"
#include "config/schedule_section.h"
#include "control/corpus/corpora.h"
#include "control/schedule/schedule.h"
#include "control/voice/voices.h"
#include "dsp/layout.h"
#include "io/sound_writer.h"

#include <stdio.h>
#include <stdlib.h>

enum { DEFAULT_DURATION_S = 60 };

typedef struct {
    const Options *options;
    int rate_hz;
    int channels;
    RenderConfig config;
    TxCorpus *corpus;
    TxServer *server;
    TxBuffer *sound; /* one block, or a whole loop */
    TxWriter *writer;
    Trace *trace;
    double start_unix_s;
    bool has_sounded;
} Render;

static void choose_format(Render *render)
{
    const Options *options = render->options;
    const TxCorpus *corpus = render->corpus;
    const bool recorded = corpus && !corpus->model;
    render->rate_hz =
        options->rate_hz ? options->rate_hz
        : recorded ? tx_writer_rate_for(options->output, TX_CLAMP(corpus->rate_hz, 8000, 384000))
                   : 48000;
    render->channels = options->channels        ? options->channels
                       : render->config.outputs ? render->config.outputs
                       : recorded               ? corpus->channels
                                                : 2;
}

static TxStatus make_server(Render *render, TxError *error)
{
    const Options *options = render->options;
    choose_format(render);
    TxStatus status = tx_writer_check(options->output, render->channels, render->rate_hz, error);
    if (status == TX_OK)
        status = open_server(options, render->rate_hz, render->channels, &render->config.media,
                             &render->server, error);
    if (status == TX_OK && options->trace)
        status = trace_open(options->trace, render->server, &render->trace, error);
    return status;
}

static TxStatus send_option(TxServer *server, const char *option, const char *address,
                            const char *word, TxError *error)
{
    const TxStatus status = tx_server_send(server, TX_MESSAGE(address, tx_word(word)), error);
    return status == TX_OK ? TX_OK : tx_fail(error, status, "%s: %s", option, error->text);
}

static void start_schedule(const Render *render)
{
    const bool scheduled = tx_node_find(render->config.file.root, TX_SCHEDULE_KEY) != NULL;
    if (render->options->start)
        tx_schedule_set_clock(render->server, render->start_unix_s);
    if (scheduled != (render->options->start != NULL))
        say("%s",
            scheduled
                ? "the config's schedule is left out; to rehearse it, give --start \"DATE TIME\""
                : "--start has no effect without a --config that has a schedule");
}

static TxStatus send_options(Render *render, TxError *error)
{
    const Options *options = render->options;
    TxServer *server = render->server;
    start_schedule(render);
    TxStatus status = apply_render_config(&render->config, server, render->corpus != NULL, error);
    if (status == TX_OK && render->corpus)
        status = play_corpus(server, render->corpus, error);
    if (status == TX_OK)
        status = send_random_seed(server, options, error);
    if (status == TX_OK && options->engine)
        status = send_option(server, "-e", "/voice/main/engine", options->engine, error);
    if (status == TX_OK)
        status = send_settings(server, options, error);
    if (status == TX_OK && options->score)
        status = send_option(server, "--score", "/score/play", options->score, error);
    return status;
}

static void note_guide(void *longest_s, const TxCall *call)
{
    const TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    *(double *)longest_s =
        fmax(*(double *)longest_s, tx_steering_settings_guide_seconds(voice->settings.steering));
}

static void note_score(void *length_s, const TxCall *call)
{
    TxValue values[TX_MAX_REPORT_VALUES];
    call->group->report(call, values);
    *(double *)length_s = values[0].number;
}

/* The length of the guide, or else of the score, or else 0. */
static double timed_seconds(const Render *render)
{
    double seconds = 0;
    tx_table_walk(render->server, "/voice/*/play", note_guide, &seconds);
    if (seconds == 0)
        tx_table_walk(render->server, "/score/length", note_score, &seconds);
    return seconds;
}

static TxFrames frames_to_render(const Render *render)
{
    const double asked_s = render->options->duration_s;
    const double seconds = asked_s > 0 ? asked_s : timed_seconds(render);
    return tx_frames(seconds > 0 ? seconds : DEFAULT_DURATION_S, render->rate_hz);
}

typedef struct {
    const char *output;
    TxStatus status;
    TxError *error;
} Overwriting;

static void check_file(Overwriting *check, const char *source)
{
    if (check->status == TX_OK)
        check->status = check_source_is_kept(source, check->output, check->error);
}

static void check_files_of_setting(void *context, const TxCall *call)
{
    Overwriting *check = context;
    const TxSetting *setting = tx_call_setting(call);
    if (!setting || !call->param->signature || call->param->signature[0] != 'p')
        return;
    for (size_t i = 0; i < setting->count; i++)
        check_file(check, setting->values[i].text);
    const TxNamedCorpus *named = tx_corpora_named(call->server, call->names[0]);
    if (check->status == TX_OK && named && named->corpus)
        check->status = check_corpus_is_kept(named->corpus, check->output, check->error);
}

static TxStatus check_not_read(const Render *render, const char *output, TxError *error)
{
    const Options *options = render->options;
    Overwriting check = {output, TX_OK, error};
    tx_table_walk(render->server, "/", check_files_of_setting, &check);
    for (size_t i = 0; i < options->word_count; i++)
        check_file(&check, options->words[i]);
    check_file(&check, options->score);
    check_file(&check, options->config);
    return check.status;
}

static TxStatus check_outputs(const Render *render, TxError *error)
{
    const TxStatus status = check_not_read(render, render->options->output, error);
    return status == TX_OK ? check_not_read(render, render->options->trace, error) : status;
}

static TxStatus write_frames(const Render *render, TxFrames frames, TxError *error)
{
    const float *channels[TX_MAX_CHANNELS];
    tx_buffer_channels(render->sound, 0, channels);
    return tx_writer_write(render->writer, channels, (size_t)frames, error);
}

/* A loop is held whole, and anything else is written block by block. */
static TxStatus play(Render *render, TxFrames frames, TxError *error)
{
    const bool held = render->options->loop;
    TxStatus status = new_sound(render->options, render->channels, held ? frames : RENDER_FRAMES,
                                render->rate_hz, &render->sound, error);
    for (TxFrames done = 0; status == TX_OK && done < frames; done += RENDER_FRAMES) {
        const TxFrames count = TX_MIN(frames - done, RENDER_FRAMES);
        const TxFrames at = held ? done : 0;
        show_progress("rendering", (double)done / (double)frames);
        status = render_block(render->server, render->sound, at, count, error);
        if (status == TX_OK && !held)
            status = write_frames(render, count, error);
        for (int c = 0; c < render->channels && !render->has_sounded; c++)
            render->has_sounded = !tx_buffer_is_silent(render->sound, c, (TxSpan){at, at + count});
        trace_flush(render->trace);
    }
    show_progress("rendering", 1);
    return status;
}

static TxStatus play_loop(Render *render, TxFrames frames, TxError *error)
{
    const double seconds = tx_seconds(frames, render->rate_hz);
    if (seconds < SHORTEST_LOOP_S)
        return tx_fail(error, TX_INVALID, "a loop lasts %g s at least", SHORTEST_LOOP_S);
    const TxFrames overrun = loop_overrun(frames, render->rate_hz, timed_seconds(render) > 0);
    const TxStatus status = play(render, frames + overrun, error);
    if (status != TX_OK)
        return status;
    if (!close_loop(render->sound, frames))
        return tx_no_memory(error);
    const TxNamedCorpus *named = tx_corpora_named(render->server, "main");
    check_beats(seconds, named && named->corpus ? named->corpus->beat_s : 0);
    if (tx_writer_is_lossy(render->options->output))
        say("%s is lossy, which can put a click at a loop's seam; .wav and .flac cannot",
            render->options->output);
    return write_frames(render, frames, error);
}

/* That of the widest source, or what it has been folded to. */
static void set_layout(const Render *render)
{
    const TxNamedCorpus *named = tx_corpora_named(render->server, "main");
    const TxCorpus *corpus = named ? named->corpus : NULL;
    TxLayout layout = 0;
    for (size_t i = 0; corpus && !layout && i < corpus->file_count; i++)
        layout = corpus->files[i].channels == corpus->channels ? corpus->files[i].layout : 0;
    if (layout && render->channels != corpus->channels)
        layout = render->channels > corpus->channels || tx_layout_is_ambisonic(layout)
                     ? 0
                     : tx_usual_layout(render->channels);
    const char *caveat = tx_writer_set_layout(render->writer, layout);
    if (caveat)
        say("%s: %s", render->options->output, caveat);
}

static TxStatus write_sound(Render *render, TxError *error)
{
    TxStatus status = tx_writer_open(render->options->output, render->channels, render->rate_hz,
                                     &render->writer, error);
    if (status == TX_OK)
        status = wait_for(render->server, 0, error);
    if (status == TX_OK)
        status = check_outputs(render, error);
    const TxFrames frames = frames_to_render(render);
    if (status == TX_OK)
        status = tx_writer_check_length(render->writer, frames, error);
    if (status == TX_OK && render->channels > 2)
        set_layout(render);
    if (status == TX_OK)
        status = (render->options->loop ? play_loop : play)(render, frames, error);
    /* A score may have loaded more since. */
    if (status == TX_OK)
        status = check_outputs(render, error);
    if (status == TX_OK)
        status = tx_writer_finish(render->writer, error);
    return status == TX_OK ? trace_finish(render->trace, frames, error) : status;
}

/* The server would normalise the sources in any case, but only after they had loaded without. */
static TxStatus load_main_corpus(Render *render, TxError *error)
{
    static const char prefix[] = "/corpus/main/normalize=";
    Options options = *render->options;
    const TxNode *corpora = tx_node_find(render->config.file.root, "corpus");
    const TxNode *node = tx_node_find(tx_node_find(corpora, "main"), "normalize");
    const char *word = node ? node->text : NULL;
    for (size_t i = 0; i < options.settings.count; i++)
        if (strncmp(options.settings.items[i], prefix, strlen(prefix)) == 0)
            word = options.settings.items[i] + strlen(prefix);
    double lufs = 0;
    if (word && tx_quantity_read(word, "LUFS", &lufs, NULL) == TX_OK)
        options.target_lufs = TX_CLAMP(lufs, TX_LEAST_TARGET_LUFS, TX_MOST_TARGET_LUFS);
    return load_sources(options.words, options.word_count, &options, &render->corpus, error);
}

static int run(const Options *options)
{
    if (!options->word_count && !options->score && !options->config && !options->settings.count)
        return fail_usage("name a sound file or a folder, or give a --score or a --config");
    if (!options->output)
        return fail_usage("name the file to write, as in: -o out.wav");
    if (options->trace && strcmp(options->trace, options->output) == 0)
        return fail_usage("the trace would replace the sound; give --trace a name of its own");
    Render render = {.options = options};
    TxError error;
    if (options->start && read_start(options->start, &render.start_unix_s, &error) != TX_OK)
        return fail_usage("%s", error.text);
    catch_interrupts();

    TxStatus status = read_render_config(options->config, &render.config, &error);
    if (status == TX_OK && options->word_count > 0)
        status = load_main_corpus(&render, &error);
    if (status == TX_OK)
        status = make_server(&render, &error);
    if (status == TX_OK)
        status = send_options(&render, &error);
    tx_corpus_unref(render.corpus);
    if (status == TX_OK)
        status = write_sound(&render, &error);
    if (status == TX_OK)
        tell_limiting(render.server);
    if (status == TX_OK && render.has_sounded)
        tell_idle_settings(render.server, options);
    else if (status == TX_OK)
        tell_silence(render.server, options);

    tx_writer_free(render.writer);
    tx_server_free(render.server);
    trace_free(render.trace);
    clear_render_config(&render.config);
    tx_buffer_unref(render.sound);
    return status == TX_OK ? EXIT_SUCCESS : fail_with(&error);
}

static const OptionUse uses[] = {
    {OPTION_OUTPUT, NULL},
    {OPTION_DURATION, "default: as long as the guide, or else the score, or else 60"},
    {OPTION_LOOP, NULL},
    {OPTION_ENGINE, NULL},
    {OPTION_SET, NULL},
    {OPTION_SCORE, NULL},
    {OPTION_CONFIG, NULL},
    {OPTION_START, NULL},
    {OPTION_RATE, "default: the first source's, or else 48000"},
    {OPTION_CHANNELS, "default: the config's outputs, or else the sources', or else 2"},
    {OPTION_RANDOM_SEED, NULL},
    {OPTION_TRACE, NULL},
    {OPTION_JOBS, NULL},
    {OPTION_MEMORY, NULL},
    {OPTION_CACHE_DIR, NULL},
    {0},
};

const Command render_command = {"render", "[SOURCE]... -o OUT [OPTION]...",
                                "Plays the sources as a texture, into a file.", uses, run};

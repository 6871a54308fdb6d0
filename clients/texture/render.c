/* texture render: plays a server offline, into a file. */
#include "base/value.h"
#include "clients/texture/render_config.h"
#include "clients/texture/render_options.h"
#include "clients/texture/setting.h"
#include "clients/texture/sources.h"
#include "clients/texture/trace.h"
#include "control/corpora.h"
#include "control/voices.h"
#include "corpus/writer.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { BLOCK_FRAMES = 8192, DEFAULT_DURATION_S = 60 };

typedef struct {
    RenderOptions options;
    RenderConfig config;
    TxCorpus *corpus;
    TxServer *server;
    TxBuffer *block;
    TxWriter *writer;
    Trace *trace;
} Render;

static void tell_notice(void *context, const char *text)
{
    (void)context;
    say("%s", text);
}

static TxStatus make_server(Render *render, TxError *error)
{
    RenderOptions *options = &render->options;
    const TxCorpus *corpus = render->corpus;
    const bool recorded = corpus && !corpus->model;
    options->rate_hz = options->rate_hz ? options->rate_hz
                       : recorded       ? TX_CLAMP(corpus->rate_hz, 8000, 384000)
                                        : 48000;
    options->channels = options->channels ? options->channels : render->config.outputs;
    options->channels = options->channels ? options->channels : recorded ? corpus->channels : 2;
    TxStatus status = tx_writer_check(options->output, options->channels, options->rate_hz, error);
    if (status != TX_OK)
        return status;
    render->server = tx_server_new(&(TxOptions){.size = sizeof(TxOptions),
                                                .rate_hz = options->rate_hz,
                                                .outputs = options->channels,
                                                .jobs = options->jobs,
                                                .cache_dir = options->cache.directory},
                                   error);
    if (!render->server)
        return TX_INVALID;
    const TxServerLimits limits = {.media = (const char *const *)render->config.media.items,
                                   .media_count = render->config.media.count,
                                   .memory_bytes = options->memory_bytes};
    status = tx_server_configure(render->server, &limits, error);
    if (status == TX_OK && options->trace)
        status = trace_open(options->trace, render->server, &render->trace, error);
    if (status != TX_OK)
        return status;
    return tx_server_listen(render->server, &(TxListener){.notice = tell_notice}, error);
}

static TxStatus send_option(TxServer *server, const char *option, const char *address,
                            const char *word, TxError *error)
{
    const TxStatus status = tx_server_send(server, TX_MESSAGE(address, tx_word(word)), error);
    return status == TX_OK ? TX_OK : tx_fail(error, status, "%s: %s", option, error->text);
}

static TxStatus wait_for(const Render *render, size_t frames, TxError *error)
{
    TxStatus status = TX_PENDING;
    while (status == TX_PENDING)
        status = interrupted() ? tx_fail(error, TX_CANCELLED, "interrupted; nothing was written")
                               : tx_server_prepare(render->server, frames, 0.1, error);
    return status;
}

static TxStatus send_options(Render *render, TxError *error)
{
    const RenderOptions *options = &render->options;
    TxServer *server = render->server;
    TxStatus status = apply_render_config(&render->config, server, render->corpus != NULL, error);
    if (status == TX_OK && render->corpus)
        status = tx_corpora_adopt(server, "main", render->corpus, error);
    if (status == TX_OK && render->corpus)
        status = tx_server_tell(server, "/voice/main/corpus main", error);
    if (status == TX_OK && render->corpus)
        status = tx_server_tell(server, "/voice/main/play 1", error);
    if (status == TX_OK && options->random_seed)
        status = send_option(server, "--random-seed", "/random-seed", options->random_seed, error);
    if (status == TX_OK && options->engine)
        status = send_option(server, "-e", "/voice/main/engine", options->engine, error);
    for (size_t i = 0; status == TX_OK && i < options->settings.count; i++)
        status = send_setting(server, "main", options->settings.items[i], error);
    if (status == TX_OK && options->score)
        status = send_option(server, "--score", "/score/play", options->score, error);
    return status;
}

static void note_guide(void *longest_s, const TxCall *call)
{
    const TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    *(double *)longest_s = fmax(*(double *)longest_s, tx_wishes_guide_seconds(voice->wishes));
}

static void note_score(void *length_s, const TxCall *call)
{
    TxValue values[TX_MAX_REPORT_VALUES];
    call->group->report(call, values);
    *(double *)length_s = values[0].number;
}

static TxFrames frames_to_render(const Render *render)
{
    double seconds = render->options.duration_s;
    if (seconds == 0)
        tx_table_walk(render->server, "/voice/*/play", note_guide, &seconds);
    if (seconds == 0)
        tx_table_walk(render->server, "/score/length", note_score, &seconds);
    return tx_frames(seconds > 0 ? seconds : DEFAULT_DURATION_S, render->options.rate_hz);
}

typedef struct {
    struct stat target;
    bool is_read;
} Overwriting;

static void compare_file(Overwriting *overwriting, const char *path)
{
    struct stat facts;
    overwriting->is_read |= path && stat(path, &facts) == 0 &&
                            facts.st_dev == overwriting->target.st_dev &&
                            facts.st_ino == overwriting->target.st_ino;
}

static void compare_inputs(void *overwriting, const TxCall *call)
{
    const TxSetting *setting = tx_call_setting(call);
    if (!setting || !call->param->signature || call->param->signature[0] != 'p')
        return;
    for (size_t i = 0; i < setting->count; i++)
        compare_file(overwriting, setting->values[i].text);
    const TxNamedCorpus *named = tx_corpora_named(call->server, call->names[0]);
    for (size_t i = 0; named && named->corpus && i < named->corpus->file_count; i++)
        compare_file(overwriting, named->corpus->files[i].path);
}

static TxStatus check_not_read(const Render *render, const char *path, TxError *error)
{
    Overwriting overwriting = {.is_read = false};
    if (!path || stat(path, &overwriting.target) != 0)
        return TX_OK;
    tx_table_walk(render->server, "/", compare_inputs, &overwriting);
    for (size_t i = 0; i < render->options.source_count; i++)
        compare_file(&overwriting, render->options.sources[i]);
    compare_file(&overwriting, render->options.score);
    compare_file(&overwriting, render->options.config);
    if (overwriting.is_read)
        return tx_fail(error, TX_INVALID,
                       "%s is one of the sources, and would be lost; write to "
                       "another name",
                       path);
    return TX_OK;
}

static TxStatus check_outputs(const Render *render, TxError *error)
{
    const TxStatus status = check_not_read(render, render->options.output, error);
    return status == TX_OK ? check_not_read(render, render->options.trace, error) : status;
}

static TxStatus write_blocks(Render *render, TxFrames frames, TxError *error)
{
    float *channels[TX_MAX_CHANNELS];
    tx_buffer_outputs(render->block, 0, channels);
    TxStatus status = TX_OK;
    for (TxFrames done = 0; status == TX_OK && done < frames; done += BLOCK_FRAMES) {
        const size_t count = (size_t)TX_MIN(frames - done, BLOCK_FRAMES);
        show_progress("rendering", (double)done / (double)frames);
        status = wait_for(render, count, error);
        if (status == TX_OK)
            status = tx_server_render(render->server, channels, count, error);
        if (status == TX_OK)
            status = tx_writer_write(render->writer, (const float *const *)channels, count, error);
        trace_flush(render->trace);
    }
    show_progress("rendering", 1);
    return status;
}

static TxStatus write_sound(Render *render, TxError *error)
{
    const RenderOptions *options = &render->options;
    render->block = tx_buffer_new(options->channels, BLOCK_FRAMES, options->rate_hz);
    TxStatus status = render->block ? tx_writer_open(options->output, options->channels,
                                                     options->rate_hz, &render->writer, error)
                                    : tx_no_memory(error);
    if (status == TX_OK)
        status = wait_for(render, 0, error);
    if (status == TX_OK)
        status = check_outputs(render, error);
    const TxFrames frames = frames_to_render(render);
    if (status == TX_OK)
        status = write_blocks(render, frames, error);
    /* A score may have loaded more since. */
    if (status == TX_OK)
        status = check_outputs(render, error);
    if (status == TX_OK)
        status = tx_writer_finish(render->writer, error);
    return status == TX_OK ? trace_finish(render->trace, frames, error) : status;
}

static int run(int argc, char **argv)
{
    Render render = {0};
    const RenderOptions *options = &render.options;
    read_render_options(argc, argv, &render.options);
    catch_interrupts();

    TxError error;
    TxStatus status = read_render_config(options->config, &render.config, &error);
    if (status == TX_OK && options->source_count > 0)
        status = load_sources(options->sources, options->source_count,
                              &(TxLoad){.rate_hz = options->rate_hz,
                                        .memory_bytes = options->memory_bytes,
                                        .cache = options->cache,
                                        .threads = options->jobs},
                              &render.corpus, &error);
    if (status == TX_OK)
        status = make_server(&render, &error);
    if (status == TX_OK)
        status = send_options(&render, &error);
    tx_corpus_unref(render.corpus);
    if (status == TX_OK)
        status = write_sound(&render, &error);

    tx_writer_free(render.writer);
    tx_server_free(render.server);
    trace_free(render.trace);
    clear_render_config(&render.config);
    tx_buffer_unref(render.block);
    free(options->settings.items);
    return status == TX_OK ? EXIT_SUCCESS : fail_with(&error);
}

const Command render_command = {"render", "[SOURCE]... -o OUT [OPTION]...",
                                "Plays the sources as a texture, into a file.", render_options_help,
                                run};

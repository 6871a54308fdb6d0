/* /corpus/C/capture: makes a corpus of what the inputs have just heard. */
#include "control/corpus/corpora.h"
#include "control/server.h"
#include "corpus/load.h"
#include "daemon/daemon.h"
#include "daemon/disk_space.h"
#include "io/sound_writer.h"
#include "os/file.h"

#include <stdio.h>
#include <stdlib.h>

static const TxParam param = {
    "capture",
    TX_COMMAND,
    TX_GUARDED,
    0.5,
    TX_INPUT_HISTORY_S,
    5,
    "s",
    .signature = "f",
    .usage = "SECONDS",
    .help = "Replaces the corpus with what the inputs have just heard; silent inputs are left out"};

/* The sound is written to a file and loaded from there, so that saved state can bring it back. */
typedef struct {
    TxBuffer *sound;
    char folder[PATH_MAX];
    char path[PATH_MAX];
    TxLoad load;
    TxCorpus *corpus;
} Capture;

static TxStatus copy_inputs(const TxInputHistory *inputs, double seconds, TxBuffer **sound,
                            TxError *error)
{
    if (!inputs)
        return tx_fail(error, TX_INVALID, "the daemon has no inputs; start it with --inputs");
    const TxFrames wanted = tx_frames(seconds, inputs->rate_hz);
    const TxSpan span = {TX_MAX(inputs->heard - wanted, 0), inputs->heard};
    *sound = tx_buffer_new(inputs->channels, tx_span_length(span), inputs->rate_hz);
    if (!*sound)
        return tx_no_memory(error);
    int kept = 0;
    for (int c = 0; c < inputs->channels; c++) {
        tx_input_history_read(inputs, c, span, tx_buffer_channel(*sound, kept));
        kept += !tx_buffer_is_silent(*sound, kept, (TxSpan){0, (*sound)->frames});
    }
    (*sound)->channels = kept;
    if (kept == 0)
        return tx_fail(error, TX_INVALID,
                       "the inputs have been silent; connect something to the JACK port in_1");
    return TX_OK;
}

static TxStatus write_and_load(void *job, TxTask *task, TxError *error)
{
    Capture *capture = job;
    const size_t samples = (size_t)(capture->sound->frames * capture->sound->channels);
    TxStatus status = tx_make_directory(capture->folder, error);
    if (status == TX_OK)
        status = disk_check_room(capture->folder, samples * sizeof(float), error);
    if (status == TX_OK)
        status = tx_sound_write(capture->path, capture->sound, NULL, error);
    TxLoad load = capture->load;
    load.sources = (const char *[]){capture->path};
    load.source_count = 1;
    return status == TX_OK ? tx_corpus_load(&load, task, &capture->corpus, error) : status;
}

static void destroy(void *job)
{
    Capture *capture = job;
    tx_buffer_unref(capture->sound);
    tx_corpus_unref(capture->corpus);
    free(capture);
}

static TxStatus choose_path(const Options *options, const char *name, Capture *capture,
                            TxError *error)
{
    const char *home = options->no_state ? options->cache_dir : options->state_dir;
    if (!home)
        return tx_fail(error, TX_DENIED, "there is nowhere to keep a capture; give --state-dir");
    snprintf(capture->folder, PATH_MAX, "%s/captures/%s", home, options->name);
    if (snprintf(capture->path, PATH_MAX, "%s/%s.wav", capture->folder, name) >= PATH_MAX)
        return tx_fail(error, TX_LIMIT, "%.80s...: the path is too long", home);
    return TX_OK;
}

static TxStatus start(const TxCall *call, TxTask **task, TxError *error)
{
    static const TxWork work = {TX_WORK_LOAD, write_and_load, destroy};
    const Daemon *daemon = call->group->context;
    const TxRuntime *runtime = tx_server_runtime(call->server);
    Capture *capture = calloc(1, sizeof *capture);
    if (!capture)
        return tx_no_memory(error);
    capture->load = (TxLoad){.rate_hz = runtime->rate_hz, .cache = runtime->cache, .threads = 1};
    TxStatus status = choose_path(&daemon->options, call->names[0], capture, error);
    if (status == TX_OK)
        status = copy_inputs(runtime->inputs, call->values[0].number, &capture->sound, error);
    if (status == TX_OK)
        *task = tx_task_start(runtime->pool, &work, capture);
    else
        destroy(capture);
    return status;
}

static TxStatus finish(const TxCall *call, void *job, TxError *error)
{
    return tx_corpora_install(call->server, call->names[0], ((Capture *)job)->corpus, error);
}

static TxStatus run(const TxCall *call, TxError *error)
{
    static const TxAsyncKind capturing = {start, finish, .ended = tx_corpora_async_ended};
    return tx_corpora_add_async(call, &capturing, error);
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    (void)self;
    const TxAddressGroup group = {
        "/corpus/C", {&param, 1}, daemon, .name_at = tx_corpora_name_at, .run = run};
    return tx_table_add(daemon->server, &group, error);
}

const Service capture_service = {.declare = declare};

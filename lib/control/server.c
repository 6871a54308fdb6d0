/* The life of a server, and the public calls that are not about time. */
#include "control/server.h"

#include "control/address/bundle_queue.h"
#include "control/address/modulation.h"
#include "control/address/server_state.h"
#include "control/address/text_message.h"
#include "control/corpus/events.h"
#include "control/group/groups.h"
#include "control/master.h"
#include "control/outputs.h"
#include "control/scene/morph.h"
#include "control/scene/scenes.h"
#include "control/schedule/schedule.h"
#include "control/score/player.h"
#include "control/server_addresses.h"
#include "control/steering/addresses.h"
#include "control/voice/addresses.h"
#include "control/voice/voices.h"
#include "mix/limiter.h"
#include "os/system.h"

#include <stdlib.h>

enum { LOWEST_RATE_HZ = 8000, HIGHEST_RATE_HZ = 384000 };

/* Half a second of stall, and room for the updates to be some way apart. */
static const double LIVE_PLAN_AHEAD_S = 0.75;
static const double INPUT_RING_S = 1;

static TxCorpus *find_corpus(const TxRuntime *runtime, const char *name)
{
    const TxNamedCorpus *named = tx_corpora_named(runtime->context, name);
    return named ? named->corpus : NULL;
}

static void notice(const TxRuntime *runtime, const char *text)
{
    tx_server_notice(runtime->context, "%s", text);
}

/* Replaces all that is made for one sample rate. On failure nothing changes. */
static TxStatus make_audio(TxServer *server, int rate_hz, TxError *error)
{
    if (rate_hz < LOWEST_RATE_HZ || rate_hz > HIGHEST_RATE_HZ)
        return tx_fail(error, TX_INVALID, "the sample rate must be from %d to %d Hz, not %d",
                       LOWEST_RATE_HZ, HIGHEST_RATE_HZ, rate_hz);
    const int inputs = server->options.inputs;
    TxMixer *mixer = tx_mixer_new(server->options.outputs, rate_hz);
    TxRing *ring = inputs ? tx_ring_new(inputs, (size_t)tx_frames(INPUT_RING_S, rate_hz)) : NULL;
    TxInputHistory *history =
        inputs ? tx_input_history_new(inputs, rate_hz, tx_frames(TX_INPUT_HISTORY_S, rate_hz))
               : NULL;
    if (!mixer || (inputs && (!ring || !history))) {
        tx_mixer_free(mixer);
        tx_ring_free(ring);
        free(history);
        return tx_no_memory(error);
    }
    const TxFrames clock = server->mixer ? tx_mixer_clock(server->mixer) : 0;
    if (server->mixer)
        tx_voices_silence(server, clock);
    tx_mixer_free(server->mixer);
    tx_ring_free(server->input_ring);
    free(server->runtime.inputs);
    server->mixer = mixer;
    server->input_ring = ring;
    server->runtime.inputs = history;
    server->runtime.rate_hz = rate_hz;
    tx_server_start_at(server, clock);
    return TX_OK;
}

static TxStatus add_corpora(TxServer *server, TxError *error)
{
    const TxStatus status = tx_corpora_add_addresses(server, tx_voices_corpora_changed, error);
    return status == TX_OK ? tx_events_add_addresses(server, tx_voices_corpora_changed, error)
                           : status;
}

static TxStatus add_groups(TxServer *server, TxError *error)
{
    return tx_voice_groups_add_addresses(server, tx_voices_group_changed, error);
}

static TxStatus add_scenes(TxServer *server, TxError *error)
{
    return tx_scenes_add_addresses(server, tx_morph_halt, error);
}

/* What falls due at one frame is applied in this order too. */
static TxStatus add_parts(TxServer *server, TxError *error)
{
    static TxStatus (*const adders[])(TxServer *, TxError *) = {
        tx_bundle_queue_open,
        tx_modulation_open,
        tx_server_add_addresses,
        tx_master_add_addresses,
        tx_score_add_addresses,
        add_corpora,
        tx_voices_add_addresses,
        tx_steering_add_addresses,
        add_groups,
        tx_outputs_add_addresses,
        add_scenes,
        tx_morph_add_addresses,
        tx_schedule_add_addresses,
    };
    TxStatus status = TX_OK;
    for (size_t i = 0; status == TX_OK && i < TX_COUNT(adders); i++)
        status = adders[i](server, error);
    return status;
}

static void tell_host(void *options, const TxChange *change)
{
    const TxOptions *host = options;
    host->change(host->context, &change->message);
}

static TxStatus set_up(TxServer *server, TxError *error)
{
    TxOptions *options = &server->options;
    options->outputs = options->outputs ? options->outputs : 2;
    if (options->outputs < 1 || options->outputs > TX_MAX_CHANNELS || options->inputs < 0 ||
        options->inputs > TX_MAX_CHANNELS)
        return tx_fail(error, TX_LIMIT, "a server has from 1 to %d outputs, and up to %d inputs",
                       TX_MAX_CHANNELS, TX_MAX_CHANNELS);
    TxRuntime *runtime = &server->runtime;
    *runtime = (TxRuntime){.outputs = options->outputs,
                           .live = options->live,
                           .find_corpus = find_corpus,
                           .notice = notice,
                           .context = server};
    runtime->pool =
        tx_worker_pool_new(options->jobs, options->live, options->wake, options->context);
    runtime->task_cache = tx_task_cache_new(runtime->pool);
    if (!runtime->pool || !runtime->task_cache)
        return tx_no_memory(error);

    TxStatus status = tx_server_configure(server, &(TxServerLimits){0}, error);
    if (status == TX_OK && options->cache_dir && options->cache_dir[0])
        status = tx_path_absolute(NULL, options->cache_dir, runtime->cache.directory, error);
    if (status == TX_OK)
        status = make_audio(server, options->rate_hz ? options->rate_hz : 48000, error);
    if (status == TX_OK)
        status = add_parts(server, error);
    if (status == TX_OK && options->change)
        status = tx_server_listen(server, &(TxListener){options, .change = tell_host}, error);
    return status;
}

TxServer *tx_server_new(const TxOptions *options, TxError *error)
{
    /* A size of 0 is that of the first version of the options. */
    const size_t first_size = offsetof(TxOptions, wake) + sizeof options->wake;
    TxServer *server = calloc(1, sizeof *server);
    if (!server) {
        tx_no_memory(error);
        return NULL;
    }
    if (options)
        memcpy(&server->options, options, TX_CLAMP(options->size, first_size, sizeof *options));
    if (set_up(server, error) == TX_OK)
        return server;
    tx_server_free(server);
    return NULL;
}

void tx_server_free(TxServer *server)
{
    if (!server)
        return;
    server->listeners.count = 0;
    server->options.reply = NULL;
    tx_async_free(server);
    tx_table_close(server);
    tx_bundle_queue_close(server);
    tx_task_cache_free(server->runtime.task_cache);
    tx_worker_pool_free(server->runtime.pool);
    tx_mixer_free(server->mixer);
    tx_ring_free(server->input_ring);
    free(server->runtime.inputs);
    free(server->access);
    free(server->groups);
    free(server->listeners.items);
    free(server->glides.items);
    free(server->timers.items);
    free(server);
}

TxFrames tx_server_latency(const TxServer *server)
{
    (void)server;
    return TX_LOOK_AHEAD;
}

size_t tx_default_memory(void)
{
    return tx_physical_memory() / 2;
}

TxStatus tx_server_configure(TxServer *server, const TxServerLimits *limits, TxError *error)
{
    TxAccess *access = tx_access_new(limits->media, limits->media_count, false);
    if (!access)
        return tx_no_memory(error);
    free(server->access);
    server->access = access;
    server->runtime.memory_bytes =
        limits->memory_bytes ? limits->memory_bytes : tx_default_memory();
    server->runtime.cache.limit_bytes = limits->cache_bytes;
    server->plan_ahead_s = limits->plan_ahead_s == 0 && server->runtime.live ? LIVE_PLAN_AHEAD_S
                                                                             : limits->plan_ahead_s;
    return TX_OK;
}

void tx_server_start_at(TxServer *server, TxFrames frame)
{
    tx_time_start_at(server, frame);
    server->planned_at = frame;
    server->metered_at = frame;
    server->glides_told_at = frame;
}

/* Keeps each time as many seconds from now as it was. */
typedef struct {
    TxFrames now;
    double ratio;
} Rescaling;

static void rescale(const void *context, TxFrames *frame)
{
    const Rescaling *rescaling = context;
    const double later = (double)(*frame - rescaling->now) * rescaling->ratio;
    *frame = rescaling->now + llround(fmin(later, (double)TX_NEVER / 2));
}

static void rescale_setting(void *context, const TxCall *call)
{
    TxSetting *setting = tx_call_setting(call);
    if (!setting)
        return;
    rescale(context, &setting->changed_at);
    rescale(context, &setting->modulator.from.frame);
    rescale(context, &setting->modulator.start);
    for (size_t i = 0; i < setting->curve.count; i++)
        rescale(context, &setting->curve.points[i].frame);
}

TxStatus tx_server_set_rate(TxServer *server, int rate_hz, TxError *error)
{
    if (rate_hz == server->runtime.rate_hz)
        return TX_OK;
    Rescaling rescaling = {tx_mixer_clock(server->mixer),
                           (double)rate_hz / server->runtime.rate_hz};
    const TxStatus status = make_audio(server, rate_hz, error);
    if (status != TX_OK)
        return status;
    tx_table_walk(server, "/", rescale_setting, &rescaling);
    tx_bundle_queue_retime(server, rescale, &rescaling);
    tx_modulation_extend(server);
    tx_master_post(server);
    tx_outputs_post(server);
    tx_corpora_follow_rate(server);
    tx_server_publish(server, "/status/rate");
    return TX_OK;
}

TxFrames tx_server_clock(const TxServer *server)
{
    return tx_mixer_clock(server->mixer);
}

TxStatus tx_server_send(TxServer *server, const TxMessage *message, TxError *error)
{
    return tx_server_ask(server, (TxSender){0}, message, error);
}

TxStatus tx_server_send_at(TxServer *server, TxFrames frame, const TxMessage *messages,
                           size_t count, TxError *error)
{
    return tx_bundle_queue_add(server, (TxSender){0}, frame, messages, count, error);
}

TxStatus tx_server_tell(TxServer *server, const char *line, TxError *error)
{
    char *text = strdup(line);
    TxWords words = {0};
    TxStatus status = text ? tx_line_split(text, &words, error) : tx_no_memory(error);
    if (status == TX_OK && words.count > 0)
        status = tx_server_send(
            server, &(TxMessage){words.items[0].text, words.items + 1, words.count - 1}, error);
    free(words.items);
    free(text);
    return status;
}

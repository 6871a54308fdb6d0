#include "control/server_addresses.h"

#include "base/value.h"
#include "control/address/async_commands.h"
#include "control/address/bundle_queue.h"
#include "control/address/dispatch.h"
#include "control/address/listeners.h"
#include "control/address/pattern.h"
#include "control/address/server_state.h"
#include "control/group/groups.h"
#include "control/master.h"
#include "control/scene/morph.h"
#include "control/score/player.h"
#include "control/voice/voices.h"
#include "os/clock.h"
#include "os/system.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_SYNCS = 4096 };

/* The shortest fade, and room for it to begin a period late. */
static const double RESET_HOLD_S = 0.05;

enum {
    PING,
    SYNC,
    GET,
    RESET,
    SEED,
    RATE,
    OUTPUTS,
    INPUTS,
    STARVED,
    BUNDLES,
    MEMORY,
    UPTIME,
    COUNT
};

static const TxParam params[COUNT] = {
    [PING] = {"ping", TX_COMMAND, TX_SELF_ANSWERED, .signature = "|a",
              .help = "Answers /pong VERSION"},
    [SYNC] = {"sync", TX_COMMAND, TX_SELF_ANSWERED, .signature = "?i", .usage = "NUMBER",
              .help = "Answers /synced NUMBER once all that this sender asked before is finished, "
                      "loads included"},
    [GET] = {"get", TX_COMMAND, .signature = "s", .usage = "PATTERN",
             .help = "Answers each matching value on its own address, and then /done /get"},
    [RESET] = {"reset", TX_COMMAND, TX_GUARDED,
               .help = "Stops the score, frees all voices, groups and corpora, and resets the "
                       "master; scenes, outputs and the ceiling stay"},
    [SEED] = {"random-seed", TX_INTEGER, TX_OPTIONAL, INT32_MIN, INT32_MAX,
              .help =
                  "Each voice starts afresh, with a stream of its own made from this and its name"},
    [RATE] = {"status/rate", TX_REPORT, .unit = "Hz", .signature = "i", .help = "The sample rate"},
    [OUTPUTS] = {"status/outputs", TX_REPORT, .signature = "i", .help = "The number of outputs"},
    [INPUTS] = {"status/inputs", TX_REPORT, .signature = "i", .help = "The number of inputs"},
    [STARVED] = {"status/starved", TX_REPORT, .signature = "i",
                 .help = "How often old sound was replayed because the workers fell behind"},
    [BUNDLES] = {"status/bundles", TX_REPORT, .signature = "i",
                 .help = "How many bundles wait for the time of their tag; /reset drops them"},
    [MEMORY] = {"status/memory", TX_REPORT, .unit = "MB", .signature = "f",
                .help = "The memory that is the process's own"},
    [UPTIME] = {"status/uptime", TX_REPORT, .unit = "s", .signature = "f",
                .help = "The time since it started"},
};

typedef struct {
    uint64_t sender;
    uint64_t async_before;
    int64_t number;
} Sync;

typedef struct {
    double started_s;
    double last_seed; /* as it was sent, or infinity for the default */
    TxFrames seed_resent_until;
    TX_ARRAY(Sync) syncs;
} Root;

static size_t report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    const TxServer *server = call->server;
    const Root *root = call->group->context;
    const TxValue all[COUNT] = {
        [SEED] = tx_int(server->runtime.random_seed),
        [RATE] = tx_int(server->runtime.rate_hz),
        [OUTPUTS] = tx_int(server->options.outputs),
        [INPUTS] = tx_int(server->options.inputs),
        [STARVED] = tx_int((int64_t)TX_MIN(server->starved, INT32_MAX)),
        [BUNDLES] = tx_int((int64_t)tx_bundle_queue_count(server)),
        [MEMORY] = tx_float(call->index == MEMORY ? tx_private_megabytes() : 0),
        [UPTIME] = tx_float(tx_monotonic_s() - root->started_s),
    };
    values[0] = all[call->index];
    return 1;
}

/* Without a seed a render repeats itself, and a live server differs from day to day. */
static void follow_seed(TxServer *server)
{
    const TxSetting *seed = &tx_table_settings(server, params)[SEED];
    TxRuntime *runtime = &server->runtime;
    /* 24 bits, which Pd's floats can send back to hear it again. */
    const int32_t own = runtime->live ? tx_entropy() & 0xFFFFFF : 0;
    runtime->random_seed = seed->is_set ? (int64_t)tx_setting_final(seed) : own;
    runtime->seeded = seed->is_set || !runtime->live;
    runtime->seed_epoch++;
}

static void restart_wander(void *context, const TxCall *call)
{
    (void)context;
    TxSetting *setting = call->param->kind == TX_CONTINUOUS ? tx_call_setting(call) : NULL;
    if (setting)
        setting->wanders = 0;
    if (!setting || setting->modulator.form != TX_FORM_WANDER)
        return;
    TxValue values[TX_MODULATOR_VALUES];
    TxCall again = *call;
    again.sender.patient = true;
    again.glide_s =
        tx_seconds(TX_MAX(setting->modulator.start - call->now, 0), call->server->runtime.rate_hz);
    tx_call_send(again, values, tx_modulator_values(&setting->modulator, values), TX_FORM_WANDER,
                 NULL);
}

static void changed(const TxCall *call)
{
    Root *root = call->group->context;
    const double seed = tx_setting_or(tx_call_setting(call), call->now, INFINITY);
    if (tx_time_is_resent(call->server, &root->seed_resent_until) && seed == root->last_seed)
        return;
    root->last_seed = seed;
    follow_seed(call->server);
    tx_table_walk(call->server, "/", restart_wander, NULL);
    tx_voices_corpora_changed(call->server);
}

typedef struct {
    uint64_t sender;
    size_t matches;
} Getting;

static void send_value(void *context, const TxCall *call)
{
    Getting *getting = context;
    TxValue scratch[TX_MAX_REPORT_VALUES];
    TxMessage message;
    getting->matches++;
    if (tx_call_read(call, false, scratch, &message))
        tx_server_reply(call->server, getting->sender, &message);
}

/* Answers with the wander or LFO that the setting has, if it is of that form. */
static void send_modulator(const TxCall *call, TxForm form, uint64_t sender)
{
    const TxSetting *setting = tx_call_setting(call);
    if (!setting || setting->modulator.form != form)
        return;
    char address[TX_ADDRESS_SIZE];
    TxValue values[TX_MODULATOR_VALUES];
    snprintf(address, sizeof address, "%.200s/%s", call->address, tx_form_params[form].name);
    tx_server_reply(
        call->server, sender,
        &(TxMessage){address, values, tx_modulator_values(&setting->modulator, values)});
}

static TxTask *work_for(const TxCall *get)
{
    TxCall asked;
    const bool found = !tx_is_pattern(get->values[0].text) &&
                       tx_table_resolve(get->server, get->values[0].text, &asked, NULL) == TX_OK;
    return found && asked.group->work_out ? asked.group->work_out(&asked) : NULL;
}

static TxStatus start_working_out(const TxCall *call, TxTask **task, TxError *error)
{
    *task = work_for(call);
    return *task ? TX_OK : tx_fail(error, TX_CANCELLED, "it was freed meanwhile");
}

static TxStatus send_worked_out(const TxCall *call, void *job, TxError *error)
{
    (void)job;
    (void)error;
    tx_table_walk(call->server, call->values[0].text, send_value,
                  &(Getting){.sender = call->sender.id});
    return TX_OK;
}

static TxStatus get(const TxCall *call, TxError *error)
{
    const char *pattern = call->values[0].text;
    TxStatus status = tx_pattern_check(pattern, error);
    if (status != TX_OK)
        return status;
    static const TxAsyncKind working_out = {start_working_out, send_worked_out, .only_reads = true};
    TxTask *work = work_for(call);
    const bool waits = work && tx_task_status(work, NULL) != TX_OK;
    tx_task_release(work);
    if (waits)
        return tx_async_add(call, &working_out, call->group, error);
    Getting getting = {.sender = call->sender.id};
    tx_table_walk(call->server, pattern, send_value, &getting);
    if (getting.matches > 0 || tx_is_pattern(pattern) || tx_table_has_branch(call->server, pattern))
        return TX_OK;

    TxCall missing;
    TxSetting *settings = NULL;
    TxForm form = TX_FORM_PLAIN;
    status = tx_dispatch_resolve(call->server, pattern, &missing, &form, error);
    if (status == TX_OK && form == TX_FORM_CURVE)
        return tx_fail(error, TX_NOT_FOUND, "a curve cannot be read back; ask for %s",
                       missing.address);
    if (status == TX_OK)
        status = tx_call_settings(&missing, false, &settings, error);
    if (status == TX_OK && form)
        send_modulator(&missing, form, getting.sender);
    else if (status == TX_OK)
        send_value(&getting, &missing);
    return status;
}

static TxStatus add_sync(const TxCall *call, TxError *error)
{
    Root *root = call->group->context;
    if (root->syncs.count >= MAX_SYNCS)
        return tx_fail(error, TX_LIMIT, "%d syncs are waiting already", MAX_SYNCS);
    const Sync sync = {call->sender.id, call->server->async_added,
                       call->count ? (int64_t)call->values[0].number : 0};
    return TX_PUSH(root->syncs, sync) ? TX_OK : tx_no_memory(error);
}

static bool must_wait(const TxServer *server, const Sync *sync)
{
    const TxVoice *voice = NULL;
    for (size_t n = 0; (voice = tx_voices_at(server, n)) && !voice->freed; n++)
        if (voice->busy && voice->sender == sync->sender)
            return true;
    return tx_async_owed(server, sync->sender, sync->async_before);
}

void tx_server_answer_syncs(TxServer *server)
{
    Root *root = tx_table_context(server, params);
    size_t kept = 0;
    for (size_t i = 0; i < root->syncs.count; i++) {
        const Sync sync = root->syncs.items[i];
        if (must_wait(server, &sync))
            root->syncs.items[kept++] = sync;
        else
            tx_server_reply(server, sync.sender, TX_MESSAGE("/synced", tx_int(sync.number)));
    }
    root->syncs.count = kept;
}

static void reset(const TxCall *call)
{
    TxServer *server = call->server;
    tx_score_reset(server, call->sender);
    tx_bundle_queue_clear(server);
    tx_voices_remove_all(server);
    tx_voice_groups_clear(server);
    tx_corpora_clear(server);
    /* The master holds until the voices are gone, or muted ones would come back to life. */
    tx_master_reset(server, call->sender, tx_voices_at(server, 0) ? RESET_HOLD_S : 0);
    tx_morph_reset(server, call->sender);
}

static TxStatus run(const TxCall *call, TxError *error)
{
    if (call->index == GET)
        return get(call, error);
    if (call->index == SYNC)
        return add_sync(call, error);
    if (call->index == PING)
        tx_server_reply(call->server, call->sender.id,
                        TX_MESSAGE("/pong", tx_string(tx_version())));
    else
        reset(call);
    return TX_OK;
}

static void destroy(void *context)
{
    free(((Root *)context)->syncs.items);
    free(context);
}

TxStatus tx_server_add_addresses(TxServer *server, TxError *error)
{
    Root *root = calloc(1, sizeof *root);
    const TxAddressGroup group = {"/",
                                  {params, COUNT},
                                  root,
                                  .changed = changed,
                                  .run = run,
                                  .report = report,
                                  .destroy = destroy};
    const TxStatus status = root ? tx_table_add(server, &group, error) : tx_no_memory(error);
    if (status != TX_OK)
        return status;
    root->started_s = tx_monotonic_s();
    follow_seed(server);
    return TX_OK;
}

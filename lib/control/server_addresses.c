#include "control/server_addresses.h"

#include "base/value.h"
#include "control/address/async_commands.h"
#include "control/address/pattern.h"
#include "control/score/player.h"
#include "control/server_internal.h"
#include "control/voice/voices.h"
#include "os/clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

enum { MAX_SYNCS = 4096 };

/* The shortest fade, and room for it to begin a period late. */
static const double RESET_HOLD_S = 0.05;

enum {
    PING,
    SYNC,
    GET,
    RESET,
    SEED,
    GAIN,
    MUTE,
    RATE,
    OUTPUTS,
    INPUTS,
    STARVED,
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
               .help = "Stops the score, frees all voices and corpora, and resets the master; "
                       "scenes stay"},
    [SEED] = {"random-seed", TX_INTEGER, TX_OPTIONAL, INT32_MIN, INT32_MAX,
              .help =
                  "Each voice starts afresh, with a stream of its own made from this and its name"},
    [GAIN] = {"master/gain", TX_CONTINUOUS, 0, TX_SILENT_DB, 24, 0, "dB",
              .help = "The gain of all outputs, before the limiter; the lowest is silence"},
    [MUTE] = {"master/mute", TX_SWITCH, .maximum = 1, .help = "Silences all outputs"},
    [RATE] = {"status/rate", TX_REPORT, .unit = "Hz", .signature = "i", .help = "The sample rate"},
    [OUTPUTS] = {"status/outputs", TX_REPORT, .signature = "i", .help = "The number of outputs"},
    [INPUTS] = {"status/inputs", TX_REPORT, .signature = "i", .help = "The number of inputs"},
    [STARVED] = {"status/starved", TX_REPORT, .signature = "i",
                 .help = "How often old sound was replayed because the workers fell behind"},
    [MEMORY] = {"status/memory", TX_REPORT, .unit = "MB", .signature = "f",
                .help = "The memory that is the process's own"},
    [UPTIME] = {"status/uptime", TX_REPORT, .unit = "s", .signature = "f",
                .help = "The time since it started"},
};

typedef struct {
    uint64_t sender;
    uint64_t errands_before;
    int64_t number;
} Sync;

struct TxRoot {
    TxSetting *settings;
    double started_s;
    TxFrames gain_held_until;
    TX_ARRAY(Sync) syncs;
};

/* What is resident and not shared, as JACK's 107 MB segment is. /proc never waits on a disk. */
static double own_megabytes(void)
{
    char line[128] = "";
    FILE *file = fopen("/proc/self/statm", "re");
    if (!file)
        return 0;
    char *next = fgets(line, sizeof line, file) ? strchr(line, ' ') : NULL;
    fclose(file);
    if (!next)
        return 0;
    const double resident = (double)strtoull(next, &next, 10);
    const double shared = (double)strtoull(next, NULL, 10);
    return (resident - shared) * getpagesize() / (1 << 20);
}

static size_t report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    const TxServer *server = call->server;
    const TxValue all[COUNT] = {
        [SEED] = tx_int(server->random_seed),
        [RATE] = tx_int(server->runtime.rate_hz),
        [OUTPUTS] = tx_int(server->options.outputs),
        [INPUTS] = tx_int(server->options.inputs),
        [STARVED] = tx_int((int64_t)TX_MIN(server->starved, INT32_MAX)),
        [MEMORY] = tx_float(call->index == MEMORY ? own_megabytes() : 0),
        [UPTIME] = tx_float(tx_monotonic_s() - server->root->started_s),
    };
    values[0] = all[call->index];
    return 1;
}

static TxStatus find(const TxCall *call, bool create, TxSetting **settings, TxError *error)
{
    (void)create;
    (void)error;
    *settings = call->server->root->settings;
    return TX_OK;
}

void tx_root_post_gain(TxServer *server)
{
    TxRoot *root = server->root;
    const TxSetting *gain = &root->settings[GAIN];
    const bool muted = tx_setting_final(&root->settings[MUTE]) != 0;
    TxPoint level = {0, muted ? TX_SILENT_DB : 0};
    tx_mixer_set_gain(server->mixer, TX_MAX(server->now, root->gain_held_until),
                      muted || !gain->curve.count ? (TxCurve){&level, 1} : gain->curve);
}

/* Without a seed a render repeats itself, and a live server differs from day to day. */
static void follow_seed(TxServer *server)
{
    const TxSetting *seed = &server->root->settings[SEED];
    int32_t own = 0;
    if (server->runtime.live && getrandom(&own, sizeof own, GRND_NONBLOCK) != sizeof own)
        own = (int32_t)((time(NULL) ^ getpid()) & INT32_MAX);
    /* 24 bits, which Pd's floats can send back to hear it again. */
    server->random_seed = seed->is_set ? (int64_t)tx_setting_final(seed) : own & 0xFFFFFF;
    server->runtime.seeded = seed->is_set || !server->runtime.live;
    server->seed_epoch++;
    tx_voices_corpora_changed(server);
}

static void changed(const TxCall *call)
{
    if (call->index == SEED)
        follow_seed(call->server);
    else
        tx_root_post_gain(call->server);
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

static TxStatus get(const TxCall *call, TxError *error)
{
    const char *pattern = call->values[0].text;
    TxStatus status = tx_pattern_check(pattern, error);
    if (status != TX_OK)
        return status;
    Getting getting = {.sender = call->sender.id};
    tx_table_walk(call->server, pattern, send_value, &getting);
    if (getting.matches > 0 || tx_is_pattern(pattern) || tx_table_has_branch(call->server, pattern))
        return TX_OK;

    TxCall missing;
    TxSetting *settings = NULL;
    status = tx_table_resolve(call->server, pattern, &missing, error);
    if (status == TX_OK && missing.group->find)
        status = missing.group->find(&missing, false, &settings, error);
    if (status == TX_OK)
        send_value(&getting, &missing);
    return status;
}

static TxStatus add_sync(const TxCall *call, TxError *error)
{
    TxRoot *root = call->server->root;
    if (root->syncs.count >= MAX_SYNCS)
        return tx_fail(error, TX_LIMIT, "%d syncs are waiting already", MAX_SYNCS);
    const Sync sync = {call->sender.id, call->server->errands_added,
                       call->count ? (int64_t)call->values[0].number : 0};
    return TX_PUSH(root->syncs, sync) ? TX_OK : tx_no_memory(error);
}

static bool must_wait(const TxServer *server, const Sync *sync)
{
    for (size_t i = 0; i < server->voices.count; i++)
        if (server->voices.items[i]->busy && server->voices.items[i]->asker == sync->sender)
            return true;
    return tx_async_owed(server, sync->sender, sync->errands_before);
}

void tx_root_answer_syncs(TxServer *server)
{
    TxRoot *root = server->root;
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
    tx_score_stop(server);
    tx_bundle_queue_clear(&server->schedule);
    /* The master holds until the voices are gone, or muted ones would come back to life. */
    tx_voices_remove_all(server);
    if (server->departing.count > 0)
        server->root->gain_held_until =
            server->now + tx_frames(RESET_HOLD_S, server->runtime.rate_hz);
    tx_corpora_clear(server);
    tx_server_unset(server, call->sender, "/master/gain", 0, NULL);
    tx_server_unset(server, call->sender, "/master/mute", 0, NULL);
    tx_server_unset(server, call->sender, "/score/loop", 0, NULL);
    tx_server_unset(server, call->sender, "/morph/scenes", 0, NULL);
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

TxStatus tx_root_add_addresses(TxServer *server, TxError *error)
{
    const TxGroup group = {"/",        {params, COUNT}, .find = find, .changed = changed,
                           .run = run, .report = report};
    server->root = calloc(1, sizeof *server->root);
    if (!server->root || !(server->root->settings = tx_settings_new(group.params)))
        return tx_no_memory(error);
    server->root->started_s = tx_monotonic_s();
    follow_seed(server);
    return tx_table_add(server, &group, error);
}

void tx_root_free(TxServer *server)
{
    if (!server->root)
        return;
    tx_settings_free(server->root->settings, COUNT);
    free(server->root->syncs.items);
    free(server->root);
}

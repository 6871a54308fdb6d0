#include "daemon/config/check.h"

#include "base/value.h"
#include "config/schedule_section.h"
#include "control/scene/scenes.h"
#include "control/score/score.h"
#include "control/server.h"
#include "daemon/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

/* A score may play another, and that the first again. */
enum { MAX_SCORE_DEPTH = 2 };

/* Not patient, so that what a running daemon would put up with is refused. */
static const TxSender dry_run_sender = {.id = TX_SCORE_SENDER - 1};

static void fault(DryRun *dry_run, const char *subject, const char *reason)
{
    dry_run->faults++;
    log_error("%s%s: %s", dry_run->place, subject, reason);
}

static void hear_reply(void *context, uint64_t sender, const TxMessage *message)
{
    DryRun *dry_run = context;
    if (sender == dry_run_sender.id && strcmp(message->address, "/fail") == 0)
        fault(dry_run, message->values[0].text, message->values[1].text);
}

/* The server is never updated, so no engine prepares and no score runs. */
static void await_commands(const DryRun *dry_run)
{
    while (tx_async_update(dry_run->server))
        tx_worker_pool_wait(tx_server_runtime(dry_run->server)->pool, 0.1);
}

/* Others, such as /record/start, would act on the world. */
static bool is_harmless(const char *address)
{
    static const char *const stems[] = {"/corpus", "/voice", "/scene", "/morph",
                                        "/master", "/group", "/output"};
    for (size_t i = 0; i < TX_COUNT(stems); i++)
        if (tx_address_is_under(address, stems[i]))
            return !strstr(address, "/capture");
    return false;
}

static void try_score(DryRun *dry_run, const char *name, int depth);

static void try_message(DryRun *dry_run, const TxEntry *entry, int depth)
{
    const TxMessage *message = entry->message;
    if (strcasecmp(message->address, "/score/play") == 0 && depth < MAX_SCORE_DEPTH)
        try_score(dry_run, message->values[0].text, depth + 1);
    if (!is_harmless(message->address))
        return;
    if (depth > 0)
        tx_server_ask(dry_run->server, dry_run_sender, message, NULL);
    else
        tx_entry_send(dry_run->server, dry_run_sender, entry, 0, NULL);
    await_commands(dry_run);
}

static void try_score(DryRun *dry_run, const char *name, int depth)
{
    TxAccess *access = tx_call_access(&(TxCall){.server = dry_run->server});
    char path[PATH_MAX];
    TxScore score = {0};
    TxError error;
    TxStatus status = access ? tx_path_find(access, name, path, &error) : tx_no_memory(&error);
    if (status == TX_OK)
        status = tx_score_read(path, &score, &error);
    if (status == TX_OK)
        status = tx_score_check(&score, dry_run->server, path, &error);
    if (status != TX_OK)
        fault(dry_run, "/score/play", error.text);
    for (size_t i = 0; status == TX_OK && i < score.cues.count; i++) {
        snprintf(dry_run->place, sizeof dry_run->place, "%s:%zu: ", path, score.cues.items[i].line);
        try_message(dry_run, &(TxEntry){.message = score.cues.items[i].message}, depth);
    }
    tx_score_clear(&score);
    free(access);
}

/* Each stage needs those before it. */
typedef enum { CORPORA, SOURCES, SETTINGS, ACTIONS, STAGES } Stage;

static Stage stage_of(const char *address)
{
    if (tx_address_is_under(address, "/corpus"))
        return CORPORA;
    if (tx_address_is_under(address, "/score") || strcmp(address, "/morph/position") == 0)
        return ACTIONS;
    char voice[TX_ADDRESS_SIZE];
    tx_address_stem(address, 2, voice);
    return strcmp(address + strlen(voice), "/corpus") == 0 ? SOURCES : SETTINGS;
}

static void try_stage(DryRun *dry_run, const TxConfig *config, const TxSnapshot *entries,
                      Stage stage)
{
    for (size_t i = 0; i < entries->count; i++) {
        const TxEntry *entry = &entries->items[i];
        if (tx_address_in_scene(entry->message->address) ||
            stage_of(entry->message->address) != stage)
            continue;
        snprintf(dry_run->place, sizeof dry_run->place, "%s:%d:%d: ", config->path,
                 entry->place.line, entry->place.column);
        try_message(dry_run, entry, 0);
    }
}

static void try_scenes(DryRun *dry_run, const TxConfig *config)
{
    const TxSnapshot all = tx_snapshot_under(&config->entries, "/scene");
    for (size_t i = 0; i < all.count;) {
        char stem[TX_ADDRESS_SIZE];
        tx_address_stem(all.items[i].message->address, 2, stem);
        TxSnapshot content = {0};
        tx_config_scene_content(config, stem, &content);
        for (Stage stage = 0; stage < STAGES; stage++)
            try_stage(dry_run, config, &content, stage);
        tx_snapshot_clear(&content);
        i += tx_snapshot_under(&all, stem).count;
    }
}

static void try_schedule(DryRun *dry_run, const TxConfig *config)
{
    TxError error;
    if (tx_schedule_check_scenes(dry_run->server, config, &error) == TX_OK)
        return;
    dry_run->faults++;
    log_error("%s:%s", config->path, error.text);
}

static void try_sources(DryRun *dry_run, const Options *options)
{
    for (size_t i = 0; i < options->sources.count; i++) {
        const char *address = i == 0 ? "/corpus/main/load" : "/corpus/main/add";
        try_message(
            dry_run,
            &(TxEntry){.message = TX_MESSAGE(address, tx_string(options->sources.items[i]))}, 0);
    }
}

static void define_scenes(const DryRun *dry_run, const TxConfig *config)
{
    TxConfig scenes = *config;
    scenes.entries = (TxSnapshot){0};
    const TxSnapshot all = tx_snapshot_under(&config->entries, "/scene");
    for (size_t i = 0; i < all.count; i++)
        if (tx_address_in_scene(all.items[i].message->address))
            tx_snapshot_append(&scenes.entries, &all.items[i]);
    tx_config_apply(&(TxSchema){.server = dry_run->server}, dry_run_sender.id, &(TxConfig){0},
                    &scenes, NULL);
    tx_snapshot_clear(&scenes.entries);
}

TxStatus config_check(DryRun *dry_run, Daemon *daemon, const TxConfig *config, TxError *error)
{
    dry_run->server = daemon->server;
    const TxStatus status =
        tx_server_listen(dry_run->server, &(TxListener){dry_run, .reply = hear_reply}, error);
    if (status != TX_OK)
        return status;

    try_sources(dry_run, &daemon->options);
    define_scenes(dry_run, config);
    for (Stage stage = 0; stage < STAGES; stage++)
        try_stage(dry_run, config, &config->entries, stage);
    try_scenes(dry_run, config);
    try_schedule(dry_run, config);
    if (dry_run->faults > 0)
        return tx_fail(error, TX_INVALID, "the check found %d fault%s", dry_run->faults,
                       dry_run->faults > 1 ? "s" : "");
    printf("%s is in order\n", config->path ? config->path : "The command line");
    return TX_OK;
}

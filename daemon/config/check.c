#include "daemon/config/check.h"

#include "base/value.h"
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
static const TxSender rehearser = {.id = TX_SCORE_SENDER - 1};

static void fault(Rehearsal *rehearsal, const char *subject, const char *reason)
{
    rehearsal->faults++;
    log_error("%s%s: %s", rehearsal->place, subject, reason);
}

static void hear_reply(void *context, uint64_t sender, const TxMessage *message)
{
    Rehearsal *rehearsal = context;
    if (sender == rehearser.id && strcmp(message->address, "/fail") == 0)
        fault(rehearsal, message->values[0].text, message->values[1].text);
}

/* The server is never updated, so no engine prepares and no score runs. */
static void await_errands(const Rehearsal *rehearsal)
{
    while (tx_async_update(rehearsal->server))
        tx_worker_pool_wait(tx_server_runtime(rehearsal->server)->pool, 0.1);
}

/* Others, such as /record/start, would act on the world. */
static bool is_harmless(const char *address)
{
    static const char *const stems[] = {"/corpus", "/voice", "/scene", "/morph", "/master"};
    for (size_t i = 0; i < TX_COUNT(stems); i++)
        if (tx_address_is_under(address, stems[i]))
            return !strstr(address, "/capture");
    return false;
}

static void try_score(Rehearsal *rehearsal, const char *name, int depth);

static void try_message(Rehearsal *rehearsal, const TxEntry *entry, int depth)
{
    const TxMessage *message = entry->message;
    if (strcasecmp(message->address, "/score/play") == 0 && depth < MAX_SCORE_DEPTH)
        try_score(rehearsal, message->values[0].text, depth + 1);
    if (!is_harmless(message->address))
        return;
    if (depth > 0)
        tx_server_ask(rehearsal->server, rehearser, message, NULL);
    else
        tx_entry_send(rehearsal->server, rehearser, entry, 0, NULL);
    await_errands(rehearsal);
}

static void try_score(Rehearsal *rehearsal, const char *name, int depth)
{
    TxAccess *access = tx_call_access(&(TxCall){.server = rehearsal->server});
    char path[PATH_MAX];
    TxScore score = {0};
    TxError error;
    TxStatus status = access ? tx_path_find(access, name, path, &error) : tx_no_memory(&error);
    if (status == TX_OK)
        status = tx_score_read(path, &score, &error);
    if (status == TX_OK)
        status = tx_score_check(&score, rehearsal->server, path, &error);
    if (status != TX_OK)
        fault(rehearsal, "/score/play", error.text);
    for (size_t i = 0; status == TX_OK && i < score.cues.count; i++) {
        snprintf(rehearsal->place, sizeof rehearsal->place, "%s:%zu: ", path,
                 score.cues.items[i].line);
        try_message(rehearsal, &(TxEntry){.message = score.cues.items[i].message}, depth);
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

static void try_stage(Rehearsal *rehearsal, const TxConfig *config, const TxSnapshot *entries,
                      Stage stage)
{
    for (size_t i = 0; i < entries->count; i++) {
        const TxEntry *entry = &entries->items[i];
        if (tx_address_in_scene(entry->message->address) ||
            stage_of(entry->message->address) != stage)
            continue;
        snprintf(rehearsal->place, sizeof rehearsal->place, "%s:%d:%d: ", config->path,
                 entry->place.line, entry->place.column);
        try_message(rehearsal, entry, 0);
    }
}

static void try_scenes(Rehearsal *rehearsal, const TxConfig *config)
{
    const TxSnapshot all = tx_snapshot_under(&config->entries, "/scene");
    for (size_t i = 0; i < all.count;) {
        char stem[TX_ADDRESS_SIZE];
        tx_address_stem(all.items[i].message->address, 2, stem);
        TxSnapshot content = {0};
        tx_config_scene_content(config, stem, &content);
        for (Stage stage = 0; stage < STAGES; stage++)
            try_stage(rehearsal, config, &content, stage);
        tx_snapshot_clear(&content);
        i += tx_snapshot_under(&all, stem).count;
    }
}

static void try_sources(Rehearsal *rehearsal, const Options *options)
{
    for (size_t i = 0; i < options->sources.count; i++) {
        const char *address = i == 0 ? "/corpus/main/load" : "/corpus/main/add";
        try_message(
            rehearsal,
            &(TxEntry){.message = TX_MESSAGE(address, tx_string(options->sources.items[i]))}, 0);
    }
}

static void define_scenes(const Rehearsal *rehearsal, const TxConfig *config)
{
    TxConfig scenes = *config;
    scenes.entries = (TxSnapshot){0};
    const TxSnapshot all = tx_snapshot_under(&config->entries, "/scene");
    for (size_t i = 0; i < all.count; i++)
        if (tx_address_in_scene(all.items[i].message->address))
            tx_snapshot_append(&scenes.entries, &all.items[i]);
    tx_config_apply(&(TxSchema){.server = rehearsal->server}, rehearser.id, &(TxConfig){0}, &scenes,
                    NULL);
    tx_snapshot_clear(&scenes.entries);
}

TxStatus config_check(Rehearsal *rehearsal, Daemon *daemon, const TxConfig *config, TxError *error)
{
    rehearsal->server = daemon->server;
    const TxStatus status =
        tx_server_listen(rehearsal->server, &(TxListener){rehearsal, .reply = hear_reply}, error);
    if (status != TX_OK)
        return status;

    try_sources(rehearsal, &daemon->options);
    define_scenes(rehearsal, config);
    for (Stage stage = 0; stage < STAGES; stage++)
        try_stage(rehearsal, config, &config->entries, stage);
    try_scenes(rehearsal, config);
    if (rehearsal->faults > 0)
        return tx_fail(error, TX_INVALID, "the check found %d fault%s", rehearsal->faults,
                       rehearsal->faults > 1 ? "s" : "");
    printf("%s is in order\n", config->path ? config->path : "The command line");
    return TX_OK;
}

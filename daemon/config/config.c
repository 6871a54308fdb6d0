#include "daemon/config/config.h"

#include "config/daemon_keys.h"
#include "config/schedule_section.h"
#include "daemon/config/check.h"
#include "daemon/log.h"
#include "os/worker_pool.h"

#include <stdlib.h>

typedef struct {
    char *path;
    TxConfig config;
} Reading;

typedef struct {
    TxSchema schema;
    TxConfig in_force;
    TxConfig fresh;  /* read, and not yet in force */
    TxTask *reading; /* after SIGHUP */
    DryRun dry_run;
} Config;

TxStatus config_claim(Daemon *daemon, const TxSection *section, TxError *error)
{
    Config *config = daemon_service(daemon, &config_service);
    return TX_PUSH(config->schema.sections, *section) ? TX_OK : tx_no_memory(error);
}

const TxSchema *config_schema(const Daemon *daemon)
{
    return &((Config *)daemon_service(daemon, &config_service))->schema;
}

const TxConfig *config_in_force(const Daemon *daemon)
{
    return &((Config *)daemon_service(daemon, &config_service))->in_force;
}

void config_drop_overruled(const Options *options, TxSnapshot *entries)
{
    if (options_has(options, "random-seed"))
        tx_snapshot_drop(entries, "/random-seed");
    if (options->sources.count == 0)
        return;
    tx_snapshot_drop(entries, "/corpus/main/load");
    tx_snapshot_drop(entries, "/voice/main/corpus");
    tx_snapshot_drop(entries, "/voice/main/play");
}

static TxStatus set_option(const TxConfig *config, const TxNode *node, Options *options,
                           TxError *error)
{
    TxError cause;
    const TxOption *option = option_with_key(node->key, &cause);
    if (!option)
        return tx_fail_at(error, node->key_place, "%s", cause.text);
    if (option->flags & OPTION_PATH && node->kind == TX_NODE_EMPTY && strcmp(node->text, "~") == 0)
        return tx_fail_at(error, node->place,
                          "in YAML a lone ~ means nothing; for the home write ~/");
    TxNodes words = {0};
    TxStatus status = tx_node_words(node, &words, error);
    if (status == TX_OK && words.count > 1 && option->type != TX_OPTION_LIST)
        status = tx_fail_at(error, node->place, "%s takes one value", option->name);
    for (size_t i = 0; status == TX_OK && i < words.count; i++) {
        if (options_set(options, option, words.items[i]->text, config->folder, &cause) != TX_OK)
            status = tx_fail_at(error, words.items[i]->place, "%s: %s", option->name, cause.text);
    }
    free(words.items);
    return status;
}

static TxStatus set_options(const TxConfig *config, Options *options, TxError *error)
{
    const TxNode *server = tx_node_find(config->root, TX_SERVER_KEY);
    TxStatus status = tx_node_check_map(server, NULL, error);
    for (size_t i = 0; status == TX_OK && server && i < server->children.count; i++)
        status = set_option(config, server->children.items[i], options, error);
    return tx_config_blame(config, status, error);
}

static TxStatus interpret(Config *config, const Options *options, TxError *error)
{
    const TxStatus status = tx_config_interpret(
        &config->fresh, &config->schema, options->media.count ? TX_CONFIG_HAS_MEDIA : 0, error);
    config_drop_overruled(options, &config->fresh.entries);
    return status;
}

static TxStatus read_on_worker(void *job, TxTask *task, TxError *error)
{
    (void)task;
    Reading *reading = job;
    return tx_config_read(reading->path, &reading->config, error);
}

static void destroy_reading(void *job)
{
    Reading *reading = job;
    tx_config_clear(&reading->config);
    free(reading->path);
    free(reading);
}

static bool prepare_reload(void *self, Daemon *daemon)
{
    static const TxWork work = {TX_WORK_PREPARE, read_on_worker, destroy_reading};
    Config *config = self;
    if (daemon->options.config && !config->reading) {
        Reading *reading = calloc(1, sizeof *reading);
        if (reading && (reading->path = strdup(daemon->options.config)))
            config->reading =
                tx_task_start(tx_server_runtime(daemon->server)->pool, &work, reading);
        else
            free(reading);
    }
    return !config->reading || tx_task_status(config->reading, NULL) != TX_PENDING;
}

static TxStatus collect_reading(Config *config, TxError *error)
{
    if (!config->reading)
        return tx_no_memory(error);
    const TxStatus status = tx_task_status(config->reading, error);
    Reading *reading = tx_task_job(config->reading);
    config->fresh = reading->config;
    reading->config = (TxConfig){0};
    tx_task_release(config->reading);
    config->reading = NULL;
    return status;
}

static TxStatus configure(void *self, Options *options, TxError *error)
{
    Config *config = self;
    if (!options->config)
        return TX_OK;
    const bool reloads = config->schema.server != NULL;
    tx_config_clear(&config->fresh);
    TxStatus status = reloads ? collect_reading(config, error)
                              : tx_config_read(options->config, &config->fresh, error);
    if (status == TX_OK)
        status = set_options(&config->fresh, options, error);
    return status == TX_OK && reloads ? interpret(config, options, error) : status;
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    Config *config = self;
    config->schema.server = daemon->server;
    config->schema.yield = tx_server_keep_up;
    const TxSection schedule = tx_schedule_section(daemon->server);
    const TxStatus status = config_claim(daemon, &(TxSection){.key = TX_SERVER_KEY}, error);
    return status == TX_OK ? config_claim(daemon, &schedule, error) : status;
}

static void adopt_fresh(Config *config)
{
    tx_config_clear(&config->in_force);
    config->in_force = config->fresh;
    config->fresh = (TxConfig){0};
}

static TxStatus start(void *self, Daemon *daemon, TxError *error)
{
    const TxStatus status = interpret(self, &daemon->options, error);
    adopt_fresh(self);
    return status;
}

static TxStatus check(void *self, Daemon *daemon, TxError *error)
{
    Config *config = self;
    const TxStatus status = start(self, daemon, error);
    return status == TX_OK ? config_check(&config->dry_run, daemon, &config->in_force, error)
                           : status;
}

static void reload(void *self, Daemon *daemon)
{
    Config *config = self;
    tx_async_review_files(daemon->server);
    if (!daemon->options.config)
        return;
    tx_config_apply(&config->schema, TX_NOBODY, &config->in_force, &config->fresh, NULL);
    adopt_fresh(config);
    log_info("reloaded %s", daemon->options.config);
}

static void stop(void *self, Daemon *daemon)
{
    (void)daemon;
    Config *config = self;
    tx_task_release(config->reading);
    config->reading = NULL;
}

static void destroy(void *self)
{
    Config *config = self;
    tx_config_clear(&config->in_force);
    tx_config_clear(&config->fresh);
    free(config->schema.sections.items);
}

const Service config_service = {.size = sizeof(Config),
                                .configure = configure,
                                .declare = declare,
                                .check = check,
                                .start = start,
                                .prepare_reload = prepare_reload,
                                .reload = reload,
                                .stop = stop,
                                .destroy = destroy};

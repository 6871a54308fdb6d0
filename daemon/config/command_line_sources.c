/* Plays the sources that the command line names, with the random seed of the options: at the
 * start, and after /revert has gone back to the config. */
#include "base/value.h"
#include "daemon/config/config.h"
#include "daemon/daemon.h"
#include "os/path.h"

#include <stdlib.h>
#include <unistd.h>

/* Patient, as a config is: the disk that holds a source may be mounted late. */
static const TxSender command_line = {.patient = true};

/* As the shell's completion suggests, the working directory comes before the media directories. */
static TxStatus locate(const Options *options, const char *source, char path[PATH_MAX],
                       TxError *error)
{
    TxAccess *media =
        tx_access_new((const char *const *)options->media.items, options->media.count, false);
    if (!media)
        return tx_no_memory(error);
    const bool in_media =
        access(source, F_OK) != 0 && tx_path_find(media, source, path, NULL) == TX_OK;
    free(media);
    return in_media ? TX_OK : tx_path_absolute(NULL, source, path, error);
}

static TxStatus load(Daemon *daemon, TxError *error)
{
    const TxStrings *sources = &daemon->options.sources;
    char(*paths)[PATH_MAX] = calloc(sources->count, PATH_MAX);
    TxValue *values = calloc(sources->count, sizeof *values);
    TxStatus status = paths && values ? TX_OK : tx_no_memory(error);
    for (size_t i = 0; i < sources->count && status == TX_OK; i++) {
        status = locate(&daemon->options, sources->items[i], paths[i], error);
        values[i] = tx_string(paths[i]);
    }
    const TxMessage message = {"/corpus/main/load", values, sources->count};
    if (status == TX_OK)
        status = tx_server_ask(daemon->server, command_line, &message, error);
    free(values);
    free(paths);
    return status;
}

static TxStatus set(Daemon *daemon, const char *address, TxValue value, TxError *error)
{
    return tx_server_ask(daemon->server, command_line, &(TxMessage){address, &value, 1}, error);
}

static TxStatus start(void *self, Daemon *daemon, TxError *error)
{
    (void)self;
    const Options *options = &daemon->options;
    TxStatus status = TX_OK;
    if (options_has(options, "random-seed"))
        status = set(daemon, "/random-seed", tx_int(options->random_seed), error);
    if (status != TX_OK || options->sources.count == 0)
        return status;
    status = load(daemon, error);
    if (status == TX_OK)
        status = set(daemon, "/voice/main/corpus", tx_string("main"), error);
    if (status == TX_OK)
        status = set(daemon, "/voice/main/play", tx_int(1), error);
    return status;
}

static TxStatus revert(const TxCall *call, TxError *error)
{
    Daemon *daemon = call->group->context;
    if (!daemon->options.config && daemon->options.sources.count == 0)
        return tx_fail(error, TX_INVALID,
                       "the daemon was started without a config or a source; /reset clears all");
    /* Another host may not lift the ceiling this way either. */
    TxSnapshot ceiling = {0};
    if (call->sender.confined && !tx_snapshot_take(&ceiling, daemon->server, "/master/ceiling"))
        return tx_no_memory(error);
    const TxStatus status =
        tx_config_revert(config_schema(daemon), TX_NOBODY, config_in_force(daemon),
                         "/{learnt,learnt-from,learnt-mode}", error);
    if (ceiling.count > 0)
        tx_entry_send(daemon->server, (TxSender){.id = TX_NOBODY}, ceiling.items, 0, NULL);
    tx_snapshot_clear(&ceiling);
    const TxStatus started = start(NULL, daemon, status == TX_OK ? error : NULL);
    return status == TX_OK ? started : status;
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    static const TxParam params[] = {
        {"revert", TX_COMMAND, TX_GUARDED,
         .help = "Goes back to the config and the command line; stored scenes and learnt controls "
                 "stay"},
    };
    (void)self;
    const TxAddressGroup group = {"/", {params, TX_COUNT(params)}, daemon, .run = revert};
    return tx_table_add(daemon->server, &group, error);
}

const Service sources_service = {.declare = declare, .start = start};

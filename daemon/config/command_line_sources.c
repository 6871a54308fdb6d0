/* Plays the sources that the command line names, with the random seed of the options. */
#include "base/value.h"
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

const Service sources_service = {.start = start};

#include "daemon/daemon.h"

#include "base/common.h"
#include "daemon/log.h"

#include <stdlib.h>

static TxStatus make_selves(Daemon *daemon, TxError *error)
{
    size_t count = 0;
    while (daemon->services[count])
        count++;
    daemon->selves = calloc(count + 1, sizeof(void *));
    if (!daemon->selves)
        return tx_no_memory(error);
    for (size_t i = 0; i < count; i++) {
        daemon->selves[i] = calloc(1, TX_MAX(daemon->services[i]->size, 1));
        if (!daemon->selves[i])
            return tx_no_memory(error);
        daemon->service_count++;
    }
    return TX_OK;
}

static TxStatus configure(Daemon *daemon, Options *options, TxError *error)
{
    TxStatus status = TX_OK;
    for (size_t i = 0; i < daemon->service_count && status == TX_OK; i++) {
        if (daemon->services[i]->configure)
            status = daemon->services[i]->configure(daemon->selves[i], options, error);
    }
    return status;
}

static TxStatus set_limits(TxServer *server, const Options *options, TxError *error)
{
    TxAccess *folders = options_media(options);
    if (!folders)
        return tx_no_memory(error);
    const TxServerLimits limits = {
        .media = (const char *const *)folders->media,
        .media_count = folders->count,
        .memory_bytes = (size_t)TX_MIN((uint64_t)options->memory_mb << 20, SIZE_MAX),
        .cache_bytes = (uint64_t)options->cache_size_mb << 20,
    };
    const TxStatus status = tx_server_configure(server, &limits, error);
    free(folders);
    return status;
}

static TxStatus make_server(Daemon *daemon, TxError *error)
{
    const Options *options = &daemon->options;
    const TxOptions setup = {
        .size = sizeof setup,
        .outputs = options->outputs,
        .inputs = options->inputs,
        .live = true,
        .cache_dir = options->cache_dir,
        .context = daemon->loop,
        .wake = loop_wake,
    };
    daemon->server = tx_server_new(&setup, error);
    return daemon->server ? set_limits(daemon->server, options, error) : TX_INVALID;
}

TxStatus daemon_open(Daemon *daemon, const Service *const *services, Options *options,
                     TxError *error)
{
    *daemon = (Daemon){.services = services, .options = *options, .loop = loop_new()};
    if (!daemon->loop)
        return tx_fail_errno(error, "the event loop");
    TxStatus status = make_selves(daemon, error);
    if (status == TX_OK)
        status = configure(daemon, &daemon->options, error);
    if (status == TX_OK)
        status = make_server(daemon, error);
    for (size_t i = 0; i < daemon->service_count && status == TX_OK; i++) {
        if (daemon->services[i]->declare)
            status = daemon->services[i]->declare(daemon->selves[i], daemon, error);
    }
    return status;
}

void daemon_close(Daemon *daemon)
{
    for (size_t i = daemon->started_count; i-- > 0;) {
        if (daemon->services[i]->stop)
            daemon->services[i]->stop(daemon->selves[i], daemon);
    }
    tx_server_free(daemon->server);
    for (size_t i = daemon->service_count; i-- > 0;) {
        if (daemon->services[i]->destroy)
            daemon->services[i]->destroy(daemon->selves[i]);
        free(daemon->selves[i]);
    }
    free(daemon->selves);
    loop_free(daemon->loop);
    options_free(&daemon->options);
}

TxStatus daemon_check(Daemon *daemon, TxError *error)
{
    TxStatus status = TX_OK;
    for (size_t i = 0; i < daemon->service_count && status == TX_OK; i++) {
        if (daemon->services[i]->check)
            status = daemon->services[i]->check(daemon->selves[i], daemon, error);
    }
    return status;
}

TxStatus daemon_start(Daemon *daemon, TxError *error)
{
    TxStatus status = TX_OK;
    for (size_t i = 0; i < daemon->service_count && status == TX_OK; i++) {
        daemon->started_count++;
        if (daemon->services[i]->start)
            status = daemon->services[i]->start(daemon->selves[i], daemon, error);
    }
    return status;
}

void daemon_turn(Daemon *daemon)
{
    const double patience_s = tx_server_update(daemon->server);
    for (size_t i = daemon->service_count; i-- > 0;) {
        if (daemon->services[i]->turn)
            daemon->services[i]->turn(daemon->selves[i], daemon);
    }
    log_catch_up();
    loop_turn(daemon->loop, daemon->quitting ? 0 : patience_s);
}

bool daemon_prepare_reload(Daemon *daemon)
{
    bool ready = true;
    for (size_t i = 0; i < daemon->service_count; i++) {
        if (daemon->services[i]->prepare_reload)
            ready &= daemon->services[i]->prepare_reload(daemon->selves[i], daemon);
    }
    return ready;
}

TxStatus daemon_reload(Daemon *daemon, Options *options, TxError *error)
{
    TxStatus status = configure(daemon, options, error);
    if (status == TX_OK)
        status = set_limits(daemon->server, options, error);
    if (status == TX_OK)
        options_adopt(&daemon->options, options);
    options_free(options);
    for (size_t i = 0; i < daemon->service_count && status == TX_OK; i++) {
        if (daemon->services[i]->reload)
            daemon->services[i]->reload(daemon->selves[i], daemon);
    }
    return status;
}

void *daemon_service(const Daemon *daemon, const Service *service)
{
    size_t index = 0;
    while (daemon->services[index] != service)
        index++;
    return daemon->selves[index];
}

bool daemon_intercept(Daemon *daemon, Peer *peer, TxFrames frame, const TxMessage *message)
{
    for (size_t i = 0; i < daemon->service_count; i++) {
        if (daemon->services[i]->intercept &&
            daemon->services[i]->intercept(daemon->selves[i], peer, frame, message))
            return true;
    }
    return false;
}

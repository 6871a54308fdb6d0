#include "daemon/controllers/feedback.h"

#include "base/value.h"
#include "config/daemon_keys.h"
#include "control/server.h"

#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>

static const TxParam param = {
    TX_FEEDBACK_KEY,
    TX_COMMAND,
    TX_KEPT | TX_TRUSTED | TX_GUARDED,
    .signature = "|s",
    .usage = "HOST:PORT ...",
    .help = "Sends these controllers every change, on their mapped addresses and on its own"};

typedef struct {
    TxValue *names;
    NetAddresses found;
} Lookup;

/* Returns the port, or 0, and copies what comes before it. */
static int split_name(const char *name, char host[NI_MAXHOST])
{
    const char *colon = strrchr(name, ':');
    char *end = NULL;
    const long port = colon ? strtol(colon + 1, &end, 10) : 0;
    if (port < 1 || port > UINT16_MAX || *end || colon == name)
        return 0;
    snprintf(host, NI_MAXHOST, "%.*s", (int)(colon - name), name);
    return (int)port;
}

static TxStatus look_up(const char *name, NetAddress *address, TxError *error)
{
    char host[NI_MAXHOST];
    const int port = split_name(name, host);
    if (net_address_parse(name, port, address, NULL) == TX_OK)
        return TX_OK;
    /* Controllers listen on IPv4. */
    const struct addrinfo hints = {.ai_family = AF_INET, .ai_socktype = SOCK_DGRAM};
    struct addrinfo *results = NULL;
    const int code = getaddrinfo(host, NULL, &hints, &results);
    if (code != 0)
        return tx_fail(error, TX_NOT_FOUND, "%s: %s", name, gai_strerror(code));
    memcpy(address, results->ai_addr, sizeof address->v4);
    net_set_port(address, port);
    freeaddrinfo(results);
    return TX_OK;
}

static TxStatus look_up_all(void *job, TxTask *task, TxError *error)
{
    Lookup *lookup = job;
    TxStatus status = TX_OK;
    for (size_t i = 0; status == TX_OK && i < lookup->found.count && !tx_task_cancelled(task); i++)
        status = look_up(lookup->names[i].text, &lookup->found.items[i], error);
    return status;
}

static void destroy_lookup(void *job)
{
    free(((Lookup *)job)->names);
    free(job);
}

static TxStatus start(const TxCall *call, TxTask **task, TxError *error)
{
    static const TxWork work = {TX_WORK_LOAD, look_up_all, destroy_lookup};
    Lookup *lookup = calloc(1, sizeof *lookup);
    if (!lookup || !(lookup->names = tx_values_copy(call->values, call->count))) {
        free(lookup);
        return tx_no_memory(error);
    }
    lookup->found.count = call->count;
    *task = tx_task_start(tx_server_runtime(call->server)->pool, &work, lookup);
    return TX_OK;
}

static TxStatus finish(const TxCall *call, void *job, TxError *error)
{
    Destinations *destinations = call->group->context;
    if (!tx_setting_keep(tx_call_setting(call), call->values, call->count))
        return tx_no_memory(error);
    destinations->addresses = ((Lookup *)job)->found;
    destinations->fresh = true;
    tx_server_publish(call->server, "/feedback");
    return TX_OK;
}

static TxStatus run(const TxCall *call, TxError *error)
{
    static const TxAsyncKind looking_up = {.start = start, .finish = finish};
    if (call->count > MAX_DESTINATIONS)
        return tx_fail(error, TX_LIMIT, "feedback goes to at most %d places", MAX_DESTINATIONS);
    for (size_t i = 0; i < call->count; i++) {
        char host[NI_MAXHOST];
        if (!split_name(call->values[i].text, host))
            return tx_fail(error, TX_INVALID,
                           "\"%.100s\" is not HOST:PORT, such as tablet.local:9000",
                           call->values[i].text);
    }
    return tx_async_add(call, &looking_up, call->group->context, error);
}

/* The config no longer lists any. */
static void changed(const TxCall *call)
{
    Destinations *destinations = call->group->context;
    tx_async_cancel(call->server, destinations, "feedback was switched off meanwhile");
    destinations->addresses.count = 0;
}

TxStatus destinations_declare(Destinations *destinations, TxServer *server, TxError *error)
{
    const TxAddressGroup group = {"/", {&param, 1}, destinations, .changed = changed, .run = run};
    return tx_table_add(server, &group, error);
}

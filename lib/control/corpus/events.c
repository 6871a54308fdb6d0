#include "control/corpus/events.h"

#include "base/value.h"
#include "runtime/separation.h"

#include <stdlib.h>

enum { THRESHOLD, EVENTS, COUNT };

static const TxParam params[COUNT] = {
    [THRESHOLD] = {"event-threshold", TX_NUMBER, 0, TX_LEAST_EVENT_THRESHOLD_DB,
                   TX_MOST_EVENT_THRESHOLD_DB, TX_EVENT_THRESHOLD_DB, "dB",
                   .help = "How far above the background an event stands"},
    [EVENTS] = {"events", TX_REPORT, .signature = "i",
                .help = "How many events it holds; known once they are played, or asked for by "
                        "this very address"},
};

typedef struct {
    void (*changed)(TxServer *server);
} Events;

double tx_event_threshold_db(const TxNamedCorpus *named)
{
    return named->event_settings ? tx_setting_final(&named->event_settings[THRESHOLD])
                                 : TX_EVENT_THRESHOLD_DB;
}

static TxStatus find(const TxCall *call, bool create, TxSetting **settings, TxError *error)
{
    TxNamedCorpus *named = NULL;
    const TxStatus status = tx_corpora_find(call, create, &named, error);
    if (status != TX_OK)
        return status;
    if (!named->event_settings)
        named->event_settings = tx_settings_new((TxParams){params, COUNT});
    *settings = named->event_settings;
    return *settings ? TX_OK : tx_no_memory(error);
}

static void threshold_changed(const TxCall *call)
{
    ((const Events *)call->group->context)->changed(call->server);
}

static size_t report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    const TxNamedCorpus *named = tx_corpora_named(call->server, call->names[0]);
    const TxLayers *layers = named && named->corpus
                                 ? tx_separation_find(tx_server_runtime(call->server),
                                                      named->corpus, tx_event_threshold_db(named))
                                 : NULL;
    values[0] = tx_int(layers ? (int64_t)layers->event_count : 0);
    return layers != NULL;
}

static TxTask *work_out(const TxCall *call)
{
    const TxNamedCorpus *named = tx_corpora_named(call->server, call->names[0]);
    if (call->index != EVENTS || !named || !named->corpus)
        return NULL;
    return tx_separation_start(tx_server_runtime(call->server), named->corpus,
                               tx_event_threshold_db(named));
}

TxStatus tx_events_add_addresses(TxServer *server, void (*changed)(TxServer *server),
                                 TxError *error)
{
    Events *events = malloc(sizeof *events);
    if (!events)
        return tx_no_memory(error);
    events->changed = changed;
    const TxAddressGroup group = {"/corpus/C",      {params, COUNT},
                                  events,           .name_at = tx_corpora_name_at,
                                  .find = find,     .changed = threshold_changed,
                                  .report = report, .work_out = work_out,
                                  .destroy = free};
    return tx_table_add(server, &group, error);
}

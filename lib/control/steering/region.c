/* /corpus/C/region/R and /corpus/C/spot-threshold. */
#include "control/steering/addresses.h"

#include "control/address/async_commands.h"
#include "control/address/listeners.h"
#include "control/voice/voices.h"
#include "steering/sound_spotting.h"

#include <stdlib.h>

static TxNamedCorpus *corpus_of(const TxCall *call)
{
    return tx_corpora_named(call->server, call->names[0]);
}

static const char *name_at(const TxCall *call, int depth, size_t n)
{
    if (depth == 0)
        return tx_corpora_name_at(call, depth, n);
    const TxNamedCorpus *named = corpus_of(call);
    return named ? tx_regions_name_at(named->regions, n) : NULL;
}

static TxStatus find(const TxCall *call, bool create, TxSetting **settings, TxError *error)
{
    TxNamedCorpus *named = NULL;
    const TxStatus status = tx_corpora_find(call, create, &named, error);
    return status == TX_OK ? tx_region_find(named->regions, call->names[1], create, settings, error)
                           : status;
}

static TxStatus check(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    const TxCorpus *corpus = tx_settled_corpus(call->server, corpus_of(call));
    return tx_region_check(call->sender.patient ? NULL : corpus, call->index, proposed, error);
}

static void publish(const TxCall *call, size_t index)
{
    const char *name = tx_region_params.items[index].name;
    tx_server_publish(call->server, "/corpus/%s/region/%s%s%s", call->names[0], call->names[1],
                      *name ? "/" : "", name);
}

static void changed(const TxCall *call)
{
    TxNamedCorpus *named = corpus_of(call);
    if (!tx_region_changed(named->regions, call->names[1], call->index,
                           tx_settled_corpus(call->server, named)))
        tx_server_notice(call->server, "%s: out of memory", call->address);
    tx_voices_regions_changed(call->server, named);
    publish(call, call->index == TX_REGION_ALONG ? TX_REGION_IN_FILES : TX_REGION_ALONG);
}

typedef struct {
    TxCorpus *corpus;
    float threshold;
    TxSpans examples;
    TxSpans spans; /* the examples and the finds */
} Spotting;

static TxStatus run_spotting(void *context, TxTask *task, TxError *error)
{
    Spotting *job = context;
    return tx_spot(job->corpus, job->threshold, TX_MAX_STRETCHES, task, &job->spans, error);
}

static void destroy_spotting(void *context)
{
    Spotting *job = context;
    tx_corpus_unref(job->corpus);
    tx_spans_clear(&job->examples);
    tx_spans_clear(&job->spans);
    free(job);
}

static TxStatus start_spotting(const TxCall *call, TxTask **task, TxError *error)
{
    static const TxWork work = {TX_WORK_PREPARE, run_spotting, destroy_spotting};
    const TxNamedCorpus *named = corpus_of(call);
    if (!named->corpus)
        return tx_fail(error, TX_NOT_FOUND, "corpus %s holds no sound: load it first", named->name);
    Spotting *job = calloc(1, sizeof *job);
    if (!job)
        return tx_no_memory(error);
    job->corpus = tx_corpus_ref(named->corpus);
    job->threshold =
        (float)tx_setting_final(&tx_regions_settings(named->regions)[TX_SPOT_THRESHOLD]);
    TxStatus status = TX_OK;
    if (!tx_region_spans(named->regions, call->names[1], job->corpus, &job->examples) ||
        !tx_spans_copy(&job->spans, &job->examples))
        status = tx_no_memory(error);
    else if (job->examples.count == 0)
        status = tx_fail_no_region(named, call->names[1], error);
    if (status != TX_OK) {
        destroy_spotting(job);
        return status;
    }
    *task = tx_task_start(tx_server_runtime(call->server)->pool, &work, job);
    return *task ? TX_OK : tx_no_memory(error);
}

static TxStatus finish_spotting(const TxCall *call, void *context, TxError *error)
{
    const Spotting *job = context;
    TxNamedCorpus *named = corpus_of(call);
    TxSpans now = {0};
    const bool same = tx_region_spans(named->regions, call->names[1], job->corpus, &now) &&
                      tx_spans_equal(&now, &job->examples);
    tx_spans_clear(&now);
    if (!same)
        return tx_fail(error, TX_CANCELLED, "the region was changed meanwhile");
    const TxStatus status =
        tx_region_set(named->regions, call->names[1], job->corpus, &job->spans, error);
    tx_voices_regions_changed(call->server, named);
    publish(call, TX_REGION_ALONG);
    publish(call, TX_REGION_IN_FILES);
    return status;
}

static TxStatus run(const TxCall *call, TxError *error)
{
    static const TxAsyncKind spotting = {start_spotting, finish_spotting, .only_reads = true};
    TxNamedCorpus *named = NULL;
    TxStatus status = tx_corpora_find(call, false, &named, error);
    if (status != TX_OK)
        return status;
    if (call->index == TX_REGION_SPOT)
        return tx_async_add(call, &spotting, named, error);

    TxSetting *settings = NULL;
    if (tx_region_find(named->regions, call->names[1], false, &settings, NULL) != TX_OK)
        return tx_fail_no_region(named, call->names[1], error);
    if (!tx_region_drop(named->regions, call->names[1], named->corpus))
        return tx_fail(error, TX_INVALID,
                       "this region is a file, or a marker in one, and goes when the file does");
    tx_voices_regions_changed(call->server, named);
    return TX_OK;
}

static TxStatus find_threshold(const TxCall *call, bool create, TxSetting **settings,
                               TxError *error)
{
    TxNamedCorpus *named = NULL;
    const TxStatus status = tx_corpora_find(call, create, &named, error);
    if (status == TX_OK)
        *settings = tx_regions_settings(named->regions);
    return status;
}

TxStatus tx_regions_add_addresses(TxServer *server, TxError *error)
{
    const TxAddressGroup all = {"/corpus/C", tx_regions_params, .name_at = tx_corpora_name_at,
                                .find = find_threshold};
    const TxAddressGroup each = {
        "/corpus/C/region/R", tx_region_params,   .name_at = name_at, .find = find,
        .check = check,       .changed = changed, .run = run};
    const TxStatus status = tx_table_add(server, &all, error);
    return status == TX_OK ? tx_table_add(server, &each, error) : status;
}

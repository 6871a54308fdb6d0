#include "control/corpus/corpora.h"

#include "base/value.h"
#include "control/address/dispatch.h"
#include "control/address/listeners.h"
#include "control/corpus/load_job.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    LOAD,
    ADD,
    FREE,
    NORMALIZE,
    STATUS,
    PROGRESS,
    DURATION,
    CHANNELS,
    FILES,
    GRAINS,
    CLASS,
    PERIOD,
    COUNT
};

static const TxParam params[COUNT] = {
    [LOAD] = {"load", TX_COMMAND, TX_KEPT | TX_GUARDED, .signature = "p|p", .usage = "SOURCE ...",
              .help = "Loads files and folders in the background, and replaces the old corpus "
                      "without a gap"},
    [ADD] = {"add", TX_COMMAND, TX_GUARDED, .signature = "p|p", .usage = "SOURCE ...",
             .help = "Loads more files and folders into the corpus"},
    [FREE] = {"free", TX_COMMAND, TX_GUARDED,
              .help = "Forgets the corpus and its regions; its voices fade out and wait"},
    [NORMALIZE] = {"normalize", TX_NUMBER, TX_OPTIONAL, TX_LEAST_TARGET_LUFS, TX_MOST_TARGET_LUFS,
                   -23, "LUFS",
                   .help = "Brings each file to this loudness, as far as its peaks allow"},
    [STATUS] = {"status", TX_REPORT, .signature = "s",
                .help = "empty, loading, ready, or why the latest load failed"},
    [PROGRESS] = {"progress", TX_REPORT, .maximum = 1, .signature = "f",
                  .help = "How far loading has come"},
    [DURATION] = {"duration", TX_REPORT, .unit = "s", .signature = "f",
                  .help = "The length of all its files together"},
    [CHANNELS] = {"channels", TX_REPORT, .signature = "i",
                  .help = "The most channels that any of its files has"},
    [FILES] = {"files", TX_REPORT, .signature = "i", .help = "How many files it holds"},
    [GRAINS] = {"grains", TX_REPORT, .signature = "i", .help = "How many grains it is cut into"},
    [CLASS] = {"class", TX_REPORT, .choices = tx_class_names, .signature = "c",
               .help = "What kind of texture it is"},
    [PERIOD] =
        {"period", TX_REPORT, .unit = "s", .signature = "f",
         .help = "The time from one beat to the next, which is 60 over its tempo; or 0 for none"},
};

typedef struct {
    void (*replaced)(TxServer *server);
    TX_ARRAY(TxNamedCorpus *) all;
} Corpora;

static Corpora *corpora_of(const TxServer *server)
{
    return tx_table_context(server, params);
}

TxNamedCorpus *tx_corpora_named(const TxServer *server, const char *name)
{
    Corpora *corpora = corpora_of(server);
    for (size_t i = 0; i < corpora->all.count; i++)
        if (strcmp(corpora->all.items[i]->name, name) == 0)
            return corpora->all.items[i];
    return NULL;
}

const char *tx_corpora_name_at(const TxCall *call, int depth, size_t n)
{
    Corpora *corpora = corpora_of(call->server);
    (void)depth;
    return n < corpora->all.count ? corpora->all.items[n]->name : NULL;
}

void tx_named_corpus_unref(TxNamedCorpus *named)
{
    if (!named || --named->references > 0)
        return;
    tx_regions_free(named->regions);
    tx_settings_free(named->settings, COUNT);
    tx_settings_free(named->event_settings, 1);
    free(named);
}

static TxStatus add_corpus(TxServer *server, const char *name, TxNamedCorpus **created,
                           TxError *error)
{
    Corpora *corpora = corpora_of(server);
    if (corpora->all.count >= TX_MAX_CORPORA)
        return tx_fail(error, TX_LIMIT, "there are %d corpora, which is the limit; free one first",
                       TX_MAX_CORPORA);
    TxNamedCorpus *named = calloc(1, sizeof *named);
    if (!named)
        return tx_no_memory(error);
    snprintf(named->name, sizeof named->name, "%s", name);
    named->references = 1;
    named->regions = tx_regions_new();
    named->settings = tx_settings_new((TxParams){params, COUNT});
    if (!named->regions || !named->settings || !TX_PUSH(corpora->all, named)) {
        tx_named_corpus_unref(named);
        return tx_no_memory(error);
    }
    *created = named;
    return TX_OK;
}

TxStatus tx_corpora_find(const TxCall *call, bool create, TxNamedCorpus **named, TxError *error)
{
    *named = tx_corpora_named(call->server, call->names[0]);
    if (!*named && !create)
        return tx_fail(error, TX_NOT_FOUND,
                       "there is no corpus \"%s\"; make it with /corpus/%s/load", call->names[0],
                       call->names[0]);
    const TxStatus status = *named ? TX_OK : add_corpus(call->server, call->names[0], named, error);
    if (status == TX_OK)
        (*named)->wanted |= create;
    return status;
}

static void replace(TxServer *server, TxNamedCorpus *named, TxCorpus *corpus)
{
    if (named->corpus)
        tx_task_cache_forget(tx_server_runtime(server)->task_cache, named->corpus);
    tx_corpus_unref(named->corpus);
    named->corpus = tx_corpus_ref(corpus);
    if (corpus)
        tx_regions_bind(named->regions, corpus, !tx_async_busy(server, named));
    corpora_of(server)->replaced(server);
}

static void remove_corpus(TxServer *server, TxNamedCorpus *named)
{
    Corpora *corpora = corpora_of(server);
    tx_async_cancel(server, named, "the corpus was freed meanwhile");
    for (size_t i = corpora->all.count; i-- > 0;)
        if (corpora->all.items[i] == named)
            TX_REMOVE(corpora->all, i, 1);
    replace(server, named, NULL);
    tx_named_corpus_unref(named);
}

void tx_corpora_clear(TxServer *server)
{
    Corpora *corpora = corpora_of(server);
    while (corpora->all.count > 0)
        remove_corpus(server, corpora->all.items[0]);
}

/* What the other corpora leave of the budget. */
static size_t memory_left(const TxServer *server, const TxNamedCorpus *named)
{
    Corpora *corpora = corpora_of(server);
    size_t left = tx_server_runtime(server)->memory_bytes;
    for (size_t i = 0; i < corpora->all.count; i++) {
        const TxNamedCorpus *other = corpora->all.items[i];
        if (other != named && other->corpus)
            left -= TX_MIN(other->corpus->bytes, left - 1);
    }
    return left;
}

static double target_lufs_of(const TxNamedCorpus *named)
{
    return tx_setting_or(&named->settings[NORMALIZE], TX_NEVER, 0);
}

/* Whether it was loaded at the server's rate, and at the loudness that is set. */
static bool is_current(const TxServer *server, const TxNamedCorpus *named)
{
    return named->corpus->rate_hz == tx_server_runtime(server)->rate_hz &&
           named->corpus->target_lufs == target_lufs_of(named);
}

static void reload_if_outdated(TxServer *server, const TxNamedCorpus *named);

/* Adding nothing loads the same sources again, for another rate or loudness. */
static TxStatus start_load(const TxCall *call, TxTask **task, TxError *error)
{
    const TxNamedCorpus *named = tx_corpora_named(call->server, call->names[0]);
    const bool adds = call->index == ADD;
    const bool reusable = adds && call->count > 0 && named->corpus && !named->failure.text[0] &&
                          is_current(call->server, named);
    return tx_load_job_start(call, adds ? &named->settings[LOAD] : &(TxSetting){0},
                             reusable ? named->corpus : NULL, memory_left(call->server, named),
                             target_lufs_of(named), task, error);
}

/* `paths` are the sources that would load it again, or NULL for its files. */
static TxStatus install(TxServer *server, TxNamedCorpus *named, TxCorpus *corpus,
                        char *const *paths, size_t count, bool confined, TxError *error)
{
    if (corpus->bytes > memory_left(server, named))
        return tx_fail(error, TX_LIMIT,
                       "the corpora would hold more than their %zu MB of memory; free one first",
                       tx_server_runtime(server)->memory_bytes >> 20);
    TX_ARRAY(TxValue) values = {0};
    bool kept = true;
    for (size_t i = 0; kept && i < count; i++) {
        kept = TX_PUSH(values, tx_string(paths ? paths[i] : corpus->files[i].path));
        for (size_t k = 0; kept && !paths && corpus->files[i].other_paths[k]; k++)
            kept = TX_PUSH(values, tx_string(corpus->files[i].other_paths[k]));
    }
    kept = kept && tx_setting_keep(&named->settings[LOAD], values.items, values.count);
    free(values.items);
    if (!kept)
        return tx_no_memory(error);
    replace(server, named, corpus);
    named->wanted = true;
    named->confined = confined;
    named->failure.text[0] = '\0';
    for (int i = 0; i < COUNT; i++)
        if (i == LOAD || params[i].kind == TX_REPORT)
            tx_server_publish(server, "/corpus/%s/%s", named->name, params[i].name);
    reload_if_outdated(server, named);
    return TX_OK;
}

TxStatus tx_corpora_install(TxServer *server, const char *name, TxCorpus *corpus, TxError *error)
{
    TxNamedCorpus *named = tx_corpora_named(server, name);
    const TxStatus status = named ? TX_OK : add_corpus(server, name, &named, error);
    return status == TX_OK ? install(server, named, corpus, NULL, corpus->file_count, false, error)
                           : status;
}

TxStatus tx_corpora_adopt(TxServer *server, const char *name, TxCorpus *corpus, TxError *error)
{
    const TxNamedCorpus *named = tx_corpora_named(server, name);
    if (named)
        tx_async_cancel(server, named, "another corpus took its place");
    return tx_corpora_install(server, name, corpus, error);
}

static void pass_on_warnings(const TxCall *call, const TxLoadJob *job)
{
    for (size_t i = 0; i < job->warnings.count; i++)
        tx_call_warn(call, "%s", job->warnings.items[i].text);
    if (job->warning_count > job->warnings.count)
        tx_call_warn(call, "there are %zu more warnings", job->warning_count - job->warnings.count);
}

static TxStatus finish_load(const TxCall *call, void *argument, TxError *error)
{
    const TxLoadJob *job = argument;
    TxServer *server = call->server;
    TxNamedCorpus *named = tx_corpora_named(server, call->names[0]);
    const bool confined = call->sender.confined || (call->index == ADD && named->confined);
    const TxStatus status =
        install(server, named, job->corpus, job->paths.items, job->paths.count, confined, error);
    if (status == TX_OK)
        pass_on_warnings(call, job);
    return status;
}

void tx_corpora_async_ended(const TxCall *call, TxStatus status, const TxError *error)
{
    TxServer *server = call->server;
    TxNamedCorpus *named = tx_corpora_named(server, call->names[0]);
    if (status == TX_OK) {
        tx_server_publish(server, "/corpus/%s/status", named->name);
        return;
    }
    /* A refused load changes nothing, but a config's or saved state's stays in force. */
    named->wanted |= call->sender.patient;
    if (call->sender.patient || !named->corpus)
        named->failure = *error;
    tx_server_publish(server, "/corpus/%s/status", named->name);
    corpora_of(server)->replaced(server);
    if (tx_async_busy(server, named))
        return;
    /* Regions that were set meanwhile have waited for this load in vain. */
    if (named->corpus)
        tx_regions_bind(named->regions, named->corpus, true);
    if (!named->wanted)
        tx_free_owner(server, (TxSender){.id = TX_NOBODY}, call->address);
}

static const TxAsyncKind loading = {start_load, finish_load, .ended = tx_corpora_async_ended};

static void reload_if_outdated(TxServer *server, const TxNamedCorpus *named)
{
    if (!named->corpus || named->corpus->model || tx_async_busy(server, named) ||
        is_current(server, named))
        return;
    TxCall call;
    char address[TX_ADDRESS_SIZE];
    snprintf(address, sizeof address, "/corpus/%s/add", named->name);
    if (tx_table_resolve(server, address, &call, NULL) != TX_OK)
        return;
    call.sender.confined = named->confined;
    tx_async_add(&call, &loading, named, NULL);
}

void tx_corpora_follow_rate(TxServer *server)
{
    Corpora *corpora = corpora_of(server);
    for (size_t i = 0; i < corpora->all.count; i++)
        reload_if_outdated(server, corpora->all.items[i]);
}

static void changed(const TxCall *call)
{
    if (call->index == NORMALIZE)
        reload_if_outdated(call->server, tx_corpora_named(call->server, call->names[0]));
}

TxStatus tx_corpora_add_async(const TxCall *call, const TxAsyncKind *kind, TxError *error)
{
    TxServer *server = call->server;
    TxNamedCorpus *named = tx_corpora_named(server, call->names[0]);
    TxStatus status = named ? TX_OK : add_corpus(server, call->names[0], &named, error);
    if (status != TX_OK)
        return status;
    status = tx_async_add(call, kind, named, error);
    if (status != TX_PENDING && !named->wanted && !tx_async_busy(server, named))
        remove_corpus(server, named);
    tx_server_publish(server, "/corpus/%s/status", call->names[0]);
    return status;
}

static TxStatus run(const TxCall *call, TxError *error)
{
    if (call->index != FREE)
        return tx_corpora_add_async(call, &loading, error);
    TxNamedCorpus *named = NULL;
    const TxStatus status = tx_corpora_find(call, false, &named, error);
    if (status == TX_OK)
        remove_corpus(call->server, named);
    return status;
}

static TxStatus find(const TxCall *call, bool create, TxSetting **settings, TxError *error)
{
    TxNamedCorpus *named = NULL;
    const TxStatus status = tx_corpora_find(call, create, &named, error);
    if (status == TX_OK)
        *settings = named->settings;
    return status;
}

static const char *status_of(const TxServer *server, const TxNamedCorpus *named)
{
    if (tx_async_busy(server, named))
        return "loading";
    if (named->failure.text[0])
        return named->failure.text;
    return named->corpus ? "ready" : "empty";
}

static double progress_of(const TxServer *server, const TxNamedCorpus *named)
{
    if (!tx_async_busy(server, named))
        return named->corpus != NULL;
    return fmin(tx_async_progress(server, named), 0.99);
}

static size_t report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    const TxNamedCorpus *named = tx_corpora_named(call->server, call->names[0]);
    if (!named || call->param->kind != TX_REPORT ||
        (call->index == CLASS && (!named->corpus || named->corpus->model)))
        return 0;
    const TxCorpus *corpus = named->corpus ? named->corpus : &(TxCorpus){0};
    const TxValue all[COUNT] = {
        [STATUS] = tx_string(status_of(call->server, named)),
        [PROGRESS] = tx_float(progress_of(call->server, named)),
        [DURATION] = tx_float(corpus->frames ? tx_seconds(corpus->frames, corpus->rate_hz) : 0),
        [CHANNELS] = tx_int(corpus->channels),
        [FILES] = tx_int((int64_t)corpus->file_count),
        [GRAINS] = tx_int((int64_t)corpus->grain_count),
        [CLASS] = tx_string(tx_class_names[corpus->texture_class]),
        [PERIOD] = tx_float(corpus->beat_s),
    };
    values[0] = all[call->index];
    return 1;
}

void tx_corpora_announce_progress(TxServer *server)
{
    Corpora *corpora = corpora_of(server);
    for (size_t i = 0; i < corpora->all.count; i++)
        if (tx_async_busy(server, corpora->all.items[i]))
            tx_server_publish(server, "/corpus/%s/progress", corpora->all.items[i]->name);
}

static void destroy(void *context)
{
    Corpora *corpora = context;
    for (size_t i = 0; i < corpora->all.count; i++) {
        tx_corpus_unref(corpora->all.items[i]->corpus);
        tx_named_corpus_unref(corpora->all.items[i]);
    }
    free(corpora->all.items);
    free(corpora);
}

TxStatus tx_corpora_add_addresses(TxServer *server, void (*replaced)(TxServer *server),
                                  TxError *error)
{
    Corpora *corpora = malloc(sizeof *corpora);
    if (!corpora)
        return tx_no_memory(error);
    *corpora = (Corpora){.replaced = replaced};
    const TxAddressGroup group = {
        "/corpus/C",       {params, COUNT},    corpora,    .name_at = tx_corpora_name_at,
        .find = find,      .changed = changed, .run = run, .report = report,
        .destroy = destroy};
    return tx_table_add(server, &group, error);
}

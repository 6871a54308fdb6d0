/* texture bake: fills the cache with the blocks that the RI engine will want. */
#include "base/value.h"
#include "clients/texture/command.h"
#include "clients/texture/render/set_option.h"
#include "clients/texture/sources.h"
#include "control/server.h"
#include "control/voice/random_seed.h"
#include "engines/ri/offline.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_JOBS = 64, DEFAULT_DURATION_S = 60 };

typedef struct {
    const Options *options;
    double duration_s;
    TxRiBatch batch;
    TxRiBudget budget;
    time_t began;
    TxWorkerPool *pool;
    TxTask *tasks[MAX_JOBS];
    uint64_t next;    /* the number of the next block */
    double planned_s; /* where in a render it begins */
    double expected;  /* about how many blocks this part has */
    int baked;
    int found;
} Bake;

typedef struct {
    const Bake *bake; /* outlasts the pool */
    uint64_t number;
    bool found;
} Job;

static TxStatus bake_block(void *argument, TxTask *task, TxError *error)
{
    Job *job = argument;
    const Bake *bake = job->bake;
    const TxRiWorker worker = {bake->budget.threads, task, &bake->options->cache,
                               tx_ri_cache_key(&bake->batch, job->number)};
    TxBuffer *block = tx_ri_cache_get(worker.cache, worker.key.text);
    job->found = block;
    TxStatus status =
        block ? TX_OK : tx_ri_block_bake(&bake->batch, job->number, &worker, &block, error);
    if (status == TX_OK && !job->found)
        status = tx_ri_cache_put(worker.cache, worker.key.text, block, bake->began, error);
    tx_buffer_unref(block);
    return status;
}

static bool is_in_part(const Options *options, uint64_t number)
{
    return number % (uint64_t)options->parts == (uint64_t)options->part - 1;
}

/* Leaves `*task` NULL when there are no more blocks to bake. */
static TxStatus start_next(Bake *bake, TxTask **task, TxError *error)
{
    static const TxWork work = {TX_WORK_BAKE, bake_block, free};
    const TxRiBatch *batch = &bake->batch;
    const int rate_hz = tx_ri_block_rate_hz(batch);
    while (bake->planned_s < bake->duration_s) {
        const uint64_t number = bake->next++;
        TxRiSegment segment;
        if (!tx_ri_segment(batch->corpus, &batch->settings, batch->seed, number, &segment))
            return tx_no_memory(error);
        const TxFrames frames = tx_ri_block_frames(batch, tx_span_length(segment.span));
        bake->planned_s += tx_seconds(tx_ri_block_advance(frames, rate_hz), rate_hz);
        if (!is_in_part(bake->options, number))
            continue;
        Job *job = malloc(sizeof *job);
        if (job) {
            *job = (Job){bake, number, false};
            *task = tx_task_start(bake->pool, &work, job);
        }
        return *task ? TX_OK : tx_no_memory(error);
    }
    return TX_OK;
}

/* Collects a finished task and starts another in its place. */
static TxStatus tend(Bake *bake, TxTask **task, TxError *error)
{
    const TxStatus status = *task ? tx_task_status(*task, error) : TX_OK;
    if (status != TX_OK)
        return status == TX_PENDING ? TX_OK : status;
    if (*task) {
        const Job *job = tx_task_job(*task);
        bake->found += job->found;
        bake->baked += !job->found;
        tx_task_release(*task);
        *task = NULL;
    }
    return start_next(bake, task, error);
}

static TxStatus bake_all(Bake *bake, TxError *error)
{
    for (;;) {
        double done = bake->baked + bake->found;
        bool busy = false;
        for (TxTask **task = bake->tasks; task < bake->tasks + bake->budget.jobs; task++) {
            const TxStatus status = tend(bake, task, error);
            if (status != TX_OK)
                return status;
            done += *task ? tx_task_progress(*task) : 0;
            busy |= *task != NULL;
        }
        if (!busy)
            return TX_OK;
        if (interrupted())
            return tx_fail(error, TX_CANCELLED, "interrupted; the same command goes on from here");
        show_progress("baking", fmin(done / bake->expected, 0.99));
        tx_worker_pool_wait(bake->pool, 0.1);
    }
}

static void tell_estimate(Bake *bake)
{
    const Options *options = bake->options;
    const double block_s = tx_ri_block_seconds(&bake->batch);
    const uint64_t count = (uint64_t)ceil(bake->duration_s / (block_s - TX_RI_JOIN_S));
    const uint64_t in_part = (count + options->parts - options->part) / options->parts;
    uint64_t missing = in_part;
    const TxCacheKeys keys = tx_ri_cache_list(&options->cache, &bake->batch, false);
    for (size_t i = 0; i < keys.count; i++) {
        const uint64_t number = strtoull(strrchr(keys.items[i].text, '-') + 1, NULL, 10);
        missing -= missing > 0 && number < count && is_in_part(options, number);
    }
    free(keys.items);
    bake->expected = fmax((double)in_part, 1);
    if (missing == 0)
        return;

    const double each_s = tx_ri_baking_seconds(&bake->batch, bake->budget.threads);
    const double bytes = (double)in_part * block_s * tx_ri_block_rate_hz(&bake->batch) *
                         tx_ri_block_channels(&bake->batch) * sizeof(float);
    say("baking %s of sound will take about %s, and %.0f MB in the cache",
        tx_ri_duration((double)missing * block_s).text,
        tx_ri_duration(ceil((double)missing / bake->budget.jobs) * each_s).text,
        ceil(bytes / (1 << 20)));
    if (bytes > (double)TX_DEFAULT_CACHE_BYTES)
        say("that is more than a cache keeps by default, so whatever bakes into it next will "
            "remove the oldest blocks");
}

static const TxSetting *setting_at(TxServer *server, const char *address)
{
    TxCall call;
    return tx_table_resolve(server, address, &call, NULL) == TX_OK ? tx_call_setting(&call) : NULL;
}

static TxStatus ask(TxServer *server, const Options *options, TxRiBatch *batch, TxError *error)
{
    TxStatus status =
        tx_server_send(server, TX_MESSAGE("/random-seed", tx_int(options->random_seed)), error);
    if (status == TX_OK)
        status = send_settings(server, options, error);
    /* This brings the voice into being, if nothing else has. */
    if (status == TX_OK)
        status = send_setting(server, options->voice, "engine=ri", error);
    if (status != TX_OK)
        return status;

    char first[TX_ADDRESS_SIZE];
    snprintf(first, sizeof first, "/voice/%s/ri/%s", options->voice, tx_ri_params[0].name);
    batch->settings = tx_ri_settings(setting_at(server, first));
    batch->seed = tx_stream_seed((int64_t)tx_setting_final(setting_at(server, "/random-seed")),
                                 options->voice, 0);
    return TX_OK;
}

/* Fills in the settings and the seed that the voice's engine would have. A server works them out,
 * so that the options mean just what they do to a render. Fails if it refuses a setting. */
static TxStatus batch_as_played(const Options *options, TxRiBatch *batch, TxError *error)
{
    TxServer *server = tx_server_new(&(TxOptions){.size = sizeof(TxOptions)}, error);
    const TxStatus status = server ? ask(server, options, batch, error) : TX_NO_MEMORY;
    tx_server_free(server);
    return status;
}

static TxStatus prepare(Bake *bake, TxError *error)
{
    const Options *options = bake->options;
    bake->pool = tx_worker_pool_new(options->jobs, false, NULL, NULL);
    if (!bake->pool)
        return tx_no_memory(error);
    const TxRiResources resources = {options->memory_bytes,
                                     TX_MIN(tx_worker_pool_threads(bake->pool), MAX_JOBS), 0};
    TxStatus status = tx_ri_cache_check(&options->cache, error);
    if (status == TX_OK)
        status = load_recordings(options->words, options->word_count, options, &bake->batch.corpus,
                                 error);
    return status == TX_OK ? tx_ri_budget(&bake->batch, &resources, &bake->budget, error) : status;
}

static int run(const Options *options)
{
    TxError error;
    if (options->word_count == 0)
        return fail_usage("name a sound file or a folder to bake");
    if (tx_name_check(options->voice, &error) != TX_OK)
        return fail_usage("--voice: %s", error.text);
    Bake bake = {.options = options,
                 .duration_s = options->duration_s > 0 ? options->duration_s : DEFAULT_DURATION_S,
                 .began = time(NULL) - 1};
    TxStatus status = batch_as_played(options, &bake.batch, &error);
    catch_interrupts();
    if (status == TX_OK)
        status = prepare(&bake, &error);
    if (status == TX_OK) {
        tell_estimate(&bake);
        status = bake_all(&bake, &error);
        show_progress("baking", 1);
        printf("blocks: %d baked, %d already in the cache\n", bake.baked, bake.found);
    }
    for (int i = 0; i < MAX_JOBS; i++)
        tx_task_release(bake.tasks[i]);
    tx_worker_pool_free(bake.pool);
    tx_corpus_unref(bake.batch.corpus);
    return status == TX_OK ? EXIT_SUCCESS : fail_with(&error);
}

static const OptionUse uses[] = {
    {OPTION_DURATION, "how much sound; default: 60"},
    {OPTION_SET, "ri/quality, ri/steps or ri/length, as the voice will have them"},
    {OPTION_RATE, "default: the first source's"},
    {OPTION_RANDOM_SEED, NULL},
    {OPTION_VOICE, NULL},
    {OPTION_PART, NULL},
    {OPTION_JOBS, NULL},
    {OPTION_MEMORY, NULL},
    {OPTION_CACHE_DIR, NULL},
    {0},
};

const Command bake_command = {"bake", "SOURCE... [OPTION]...",
                              "Fills the cache with sound for the ri engine, ahead of time.", uses,
                              run};

/* What it costs to segment and link a long recording, beyond loading and analysing it. */
#include "engines/markov/chain.h"
#include "tests/bench/figures.h"
#include "tests/unit/support/engine_driver.h"
#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/support.h"

#include <malloc.h>
#include <string.h>

enum { FILES = 12, FILE_S = 300 };

/* A line of /proc/self/status, in MB. */
static double memory_mb(const char *key)
{
    FILE *status = fopen("/proc/self/status", "r");
    require(status);
    char line[256];
    double kilobytes = 0;
    while (fgets(line, sizeof line, status))
        if (strncmp(line, key, strlen(key)) == 0)
            kilobytes = strtod(line + strlen(key), NULL);
    fclose(status);
    return kilobytes / 1024;
}

static void forget_peak_memory(void)
{
    malloc_trim(0);
    FILE *file = fopen("/proc/self/clear_refs", "w");
    require(file && fputs("5", file) >= 0 && fclose(file) == 0);
}

static TxTask *finished(TxWorkerPool *pool, TxTask *task)
{
    while (tx_task_status(task, NULL) == TX_PENDING)
        tx_worker_pool_wait(pool, 1);
    require(tx_task_status(task, NULL) == TX_OK);
    return task;
}

static void measure(const char *const *paths, size_t count, const char *time_goal,
                    const char *memory_goal)
{
    TxCorpus *corpus = corpus_of_files(paths, count);
    TxWorkerPool *pool = tx_worker_pool_new(1, false, NULL, NULL);
    TxTaskCache *task_cache = tx_task_cache_new(pool);
    forget_peak_memory();
    const double before_mb = memory_mb("VmRSS:");
    const double before_s = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
    TxTask *linking = finished(pool, tx_chain_link(task_cache, corpus, 0.3, 2));
    TxTask *weighing = finished(pool, tx_chain_weigh(task_cache, linking, 0.08));
    const double spent_s = seconds_on(CLOCK_PROCESS_CPUTIME_ID) - before_s;

    char what[80];
    snprintf(what, sizeof what, "segment and link %zu minutes (%zu clips)", count * FILE_S / 60,
             tx_chain_of(weighing)->clips->spans.count);
    print_figure(what, spent_s, "CPU s", time_goal);
    print_figure("  peak memory beyond the corpus", memory_mb("VmHWM:") - before_mb, "MB",
                 memory_goal);
    tx_task_release(weighing);
    tx_task_release(linking);
    tx_task_cache_free(task_cache);
    tx_worker_pool_free(pool);
    tx_corpus_unref(corpus);
}

int main(void)
{
    const char *paths[FILES];
    for (size_t i = 0; i < FILES; i++) {
        char name[32];
        snprintf(name, sizeof name, "gusts-%zu.wav", i);
        paths[i] = store_sound(name, make_gusts(FILE_S, 0.5, i + 1));
    }
    measure(paths, FILES / 4, NULL, NULL);
    measure(paths, FILES, "10", "200");
    return 0;
}

#include "control/address/file_stamp.h"

#include "base/common.h"
#include "base/random.h"
#include "base/value.h"
#include "io/source_search.h"

#include <stdlib.h>
#include <sys/stat.h>

typedef struct {
    TxAccess *access;
    TxValue *paths;
    size_t count;
    uint64_t hash;
} Stamping;

static TxStatus add_file(void *context, const char *path, TxError *error)
{
    (void)error;
    Stamping *stamping = context;
    struct stat facts = {0};
    stat(path, &facts);
    const int64_t parts[] = {facts.st_size, facts.st_mtim.tv_sec, facts.st_mtim.tv_nsec};
    for (size_t i = 0; i < TX_COUNT(parts); i++)
        stamping->hash = tx_seed_branch(stamping->hash, (uint64_t)parts[i]);
    return TX_OK;
}

static void pass_over(void *context, const char *reason)
{
    (void)context;
    (void)reason;
}

static TxStatus run(void *job, TxTask *task, TxError *error)
{
    Stamping *stamping = job;
    const TxSearch search = {stamping->access, task, add_file, pass_over, stamping};
    TxStatus status = TX_OK;
    for (size_t i = 0; status == TX_OK && i < stamping->count; i++) {
        char path[PATH_MAX];
        status = tx_source_find(stamping->access, stamping->paths[i].text, path, error);
        if (status == TX_OK)
            status = tx_source_is_collection(path) ? tx_source_search(&search, path, error)
                                                   : add_file(stamping, path, error);
    }
    stamping->hash = status == TX_OK ? stamping->hash : 0;
    return TX_OK;
}

static void destroy(void *job)
{
    Stamping *stamping = job;
    free(stamping->access);
    free(stamping->paths);
    free(stamping);
}

TxTask *tx_file_stamp_start(TxWorkerPool *pool, TxAccess *access, const TxValue *paths,
                            size_t count)
{
    static const TxWork work = {TX_WORK_PREPARE, run, destroy};
    Stamping *stamping = malloc(sizeof *stamping);
    TxValue *copy = tx_values_copy(paths, count);
    if (stamping && copy && access) {
        *stamping = (Stamping){access, copy, count, 0};
        return tx_task_start(pool, &work, stamping);
    }
    free(stamping);
    free(copy);
    free(access);
    return NULL;
}

uint64_t tx_file_stamp(const TxTask *task)
{
    return ((const Stamping *)tx_task_job(task))->hash;
}

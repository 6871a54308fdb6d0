/* Has glibc hand freed memory back to the system, so that months of loads and changes of engine do
 * not leave the daemon as large as it ever was. What it does use is kept out of swap, if it may. */
#include "daemon/daemon.h"
#include "daemon/linux.h"
#include "os/system.h"

static const double TRIM_EVERY_S = 10.0;
static const double WORTH_UNLOCKING_MB = 1.0;

typedef struct {
    Daemon *daemon;
    TxTask *trimming;
    bool locked;
    double least_spare_mb; /* since the last trim; the worker's */
} Heap;

static double spare_megabytes(void)
{
    return tx_private_megabytes() - heap_used_megabytes();
}

/* On a worker, since it waits for each other thread's allocator in turn. */
static TxStatus trim(void *job, TxTask *task, TxError *error)
{
    Heap *heap = job;
    (void)task;
    (void)error;
    if (!heap->locked) {
        heap_trim();
        return TX_OK;
    }
    /* Locked pages cannot be handed back, and unlocking visits every one. */
    const double spare_mb = spare_megabytes();
    heap->least_spare_mb = fmin(heap->least_spare_mb, spare_mb);
    if (spare_mb - heap->least_spare_mb < WORTH_UNLOCKING_MB)
        return TX_OK;
    memory_unlock();
    heap_trim();
    memory_lock();
    heap->least_spare_mb = spare_megabytes();
    return TX_OK;
}

static void start_trimming(void *context)
{
    static const TxWork work = {TX_WORK_PREPARE, trim, NULL};
    Heap *heap = context;
    if (!heap->trimming || tx_task_status(heap->trimming, NULL) != TX_PENDING) {
        tx_task_release(heap->trimming);
        heap->trimming = tx_task_start(tx_server_runtime(heap->daemon->server)->pool, &work, heap);
    }
    loop_after(heap->daemon->loop, TRIM_EVERY_S, start_trimming, heap);
}

static TxStatus start(void *self, Daemon *daemon, TxError *error)
{
    Heap *heap = self;
    heap->daemon = daemon;
    heap->locked = memory_lock();
    heap_configure(heap->locked);
    heap->least_spare_mb = -INFINITY;
    return loop_after(daemon->loop, TRIM_EVERY_S, start_trimming, heap) ? TX_OK
                                                                        : tx_no_memory(error);
}

static void stop(void *self, Daemon *daemon)
{
    (void)daemon;
    Heap *heap = self;
    tx_task_release(heap->trimming);
}

const Service heap_service = {.size = sizeof(Heap), .start = start, .stop = stop};

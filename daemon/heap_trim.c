/* Has glibc hand freed memory back to the system, so that months of loads and changes of engine do
 * not leave the daemon as large as it ever was. */
#include "daemon/daemon.h"
#include "daemon/linux.h"

static const double TRIM_EVERY_S = 10.0;

typedef struct {
    Daemon *daemon;
    TxTask *trimming;
} Heap;

/* On a worker, since it waits for each other thread's allocator in turn. */
static TxStatus trim(void *job, TxTask *task, TxError *error)
{
    (void)job;
    (void)task;
    (void)error;
    heap_trim();
    return TX_OK;
}

static void start_trimming(void *context)
{
    static const TxWork work = {TX_WORK_PREPARE, trim, NULL};
    Heap *heap = context;
    if (!heap->trimming || tx_task_status(heap->trimming, NULL) != TX_PENDING) {
        tx_task_release(heap->trimming);
        heap->trimming = tx_task_start(tx_server_runtime(heap->daemon->server)->pool, &work, NULL);
    }
    loop_after(heap->daemon->loop, TRIM_EVERY_S, start_trimming, heap);
}

static TxStatus start(void *self, Daemon *daemon, TxError *error)
{
    Heap *heap = self;
    heap->daemon = daemon;
    heap_configure();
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

#include "daemon/heap_trim.h"

#include "os/heap.h"

static const double TRIM_EVERY_S = 10.0;

/* Each thread's heap keeps this much free at its end, where malloc_trim() does not reach. */
enum { SPARE_BYTES_A_THREAD = 256 << 10 };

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
    malloc_trim(TX_HEAP_SPARE_BYTES);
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
    tx_heap_fix_thresholds();
    mallopt(M_TRIM_THRESHOLD, SPARE_BYTES_A_THREAD);
    /* A small block that is kept apart for reuse would hold that end back, however far. */
    mallopt(M_MXFAST, 0);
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

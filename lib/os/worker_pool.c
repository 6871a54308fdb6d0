#include "os/worker_pool.h"

#include "base/common.h"
#include "os/system.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { MAX_THREADS = 64 };

struct TxTask {
    TxTask *next;
    const TxWork *work;
    void *job;
    atomic_int owners;
    atomic_int holders; /* the owners as one, and the pool */
    _Atomic float progress;
    _Atomic TxStatus status;
    TxError error;
};

/* The threads and the queue of one kind of work. */
typedef struct {
    TxWorkerPool *pool;
    TxWorkKind kind;
    pthread_cond_t stirred;
    TxTask *first;
    TxTask *last;
    int unfinished;
    bool paused;
    int started;
    pthread_t threads[MAX_THREADS];
} Queue;

struct TxWorkerPool {
    int threads;
    bool yielding;
    void (*wake)(void *context);
    void *context;
    pthread_mutex_t lock; /* guards everything below */
    pthread_cond_t finished;
    bool news;
    bool closing;
    Queue queues[TX_WORK_KINDS];
};

static void let_go(TxTask *task)
{
    if (atomic_fetch_sub(&task->holders, 1) != 1)
        return;
    if (task->work->destroy)
        task->work->destroy(task->job);
    free(task);
}

/* Returns NULL when the pool closes. */
static TxTask *take_task(Queue *queue)
{
    TxWorkerPool *pool = queue->pool;
    pthread_mutex_lock(&pool->lock);
    while (!pool->closing && (!queue->first || queue->paused))
        pthread_cond_wait(&queue->stirred, &pool->lock);
    TxTask *task = queue->first;
    if (task)
        queue->first = task->next;
    pthread_mutex_unlock(&pool->lock);
    return task;
}

static void run_task(Queue *queue, TxTask *task)
{
    TxWorkerPool *pool = queue->pool;
    const TxStatus status = tx_task_cancelled(task)
                                ? tx_cancelled(&task->error)
                                : task->work->run(task->job, task, &task->error);
    atomic_store(&task->status, status);
    let_go(task);

    pthread_mutex_lock(&pool->lock);
    queue->unfinished--;
    pool->news = true;
    pthread_cond_broadcast(&pool->finished);
    pthread_mutex_unlock(&pool->lock);
    if (pool->wake)
        pool->wake(pool->context);
}

static void *serve(void *argument)
{
    static const int niceness[TX_WORK_KINDS] = {1, 1, 3, 8, 19};
    Queue *queue = argument;
    if (queue->pool->yielding) {
        const id_t self = (id_t)tx_thread_id();
        setpriority(PRIO_PROCESS, self, getpriority(PRIO_PROCESS, self) + niceness[queue->kind]);
    }
    for (TxTask *task = take_task(queue); task; task = take_task(queue))
        run_task(queue, task);
    return NULL;
}

/* Signals are the calling program's business, so workers start with all of them blocked. */
static bool start_thread(pthread_t *thread, void *(*function)(void *), void *argument)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = pthread_create(thread, NULL, function, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

TxWorkerPool *tx_worker_pool_new(int threads, bool yielding, void (*wake)(void *context),
                                 void *context)
{
    TxWorkerPool *pool = calloc(1, sizeof *pool);
    if (!pool)
        return NULL;
    const int wanted = threads > 0 ? threads : tx_core_count();
    pool->threads = TX_MIN(wanted, MAX_THREADS);
    pool->yielding = yielding;
    pool->wake = wake;
    pool->context = context;
    pthread_mutex_init(&pool->lock, NULL);
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&pool->finished, &monotonic);
    pthread_condattr_destroy(&monotonic);
    for (int kind = 0; kind < TX_WORK_KINDS; kind++) {
        pool->queues[kind].pool = pool;
        pool->queues[kind].kind = (TxWorkKind)kind;
        pthread_cond_init(&pool->queues[kind].stirred, NULL);
    }
    return pool;
}

void tx_worker_pool_free(TxWorkerPool *pool)
{
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    for (int kind = 0; kind < TX_WORK_KINDS; kind++)
        pthread_cond_broadcast(&pool->queues[kind].stirred);
    pthread_mutex_unlock(&pool->lock);

    for (Queue *queue = pool->queues; queue < pool->queues + TX_WORK_KINDS; queue++) {
        for (int i = 0; i < queue->started; i++)
            pthread_join(queue->threads[i], NULL);
        pthread_cond_destroy(&queue->stirred);
    }
    pthread_cond_destroy(&pool->finished);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

int tx_worker_pool_threads(const TxWorkerPool *pool)
{
    return pool->threads;
}

void tx_worker_pool_wait(TxWorkerPool *pool, double seconds)
{
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    const int64_t nanoseconds = until.tv_nsec + (int64_t)(seconds * 1e9);
    until.tv_sec += nanoseconds / 1000000000;
    until.tv_nsec = nanoseconds % 1000000000;

    pthread_mutex_lock(&pool->lock);
    for (int code = 0; !pool->news && code == 0;)
        code = pthread_cond_timedwait(&pool->finished, &pool->lock, &until);
    pool->news = false;
    pthread_mutex_unlock(&pool->lock);
}

void tx_worker_pool_pause(TxWorkerPool *pool, TxWorkKind kind, bool paused)
{
    pthread_mutex_lock(&pool->lock);
    pool->queues[kind].paused = paused;
    pthread_cond_broadcast(&pool->queues[kind].stirred);
    pthread_mutex_unlock(&pool->lock);
}

static bool enqueue(Queue *queue, TxTask *task)
{
    const bool short_handed =
        queue->unfinished >= queue->started && queue->started < queue->pool->threads;
    if (short_handed && start_thread(&queue->threads[queue->started], serve, queue))
        queue->started++;
    if (queue->started == 0)
        return false;
    *(queue->first ? &queue->last->next : &queue->first) = task;
    queue->last = task;
    queue->unfinished++;
    pthread_cond_signal(&queue->stirred);
    return true;
}

TxTask *tx_task_start(TxWorkerPool *pool, const TxWork *work, void *job)
{
    TxTask *task = malloc(sizeof *task);
    bool queued = false;
    if (task) {
        *task = (TxTask){.work = work, .job = job, .owners = 1, .holders = 2, .status = TX_PENDING};
        pthread_mutex_lock(&pool->lock);
        queued = enqueue(&pool->queues[work->kind], task);
        pthread_mutex_unlock(&pool->lock);
    }
    if (queued)
        return task;
    if (work->destroy)
        work->destroy(job);
    free(task);
    return NULL;
}

TxTask *tx_task_ref(TxTask *task)
{
    atomic_fetch_add(&task->owners, 1);
    return task;
}

void tx_task_release(TxTask *task)
{
    if (task && atomic_fetch_sub(&task->owners, 1) == 1)
        let_go(task);
}

TxStatus tx_task_status(const TxTask *task, TxError *error)
{
    const TxStatus status = atomic_load(&task->status);
    if (status != TX_OK && status != TX_PENDING && error)
        *error = task->error;
    return status;
}

void *tx_task_job(const TxTask *task)
{
    return task->job;
}

float tx_task_progress(const TxTask *task)
{
    return atomic_load(&task->progress);
}

bool tx_task_cancelled(const TxTask *task)
{
    return task && atomic_load(&task->owners) == 0;
}

void tx_task_report(TxTask *task, float progress)
{
    if (task)
        atomic_store(&task->progress, progress);
}

typedef struct {
    void (*step)(void *context, size_t index, int thread);
    void *context;
    size_t count;
    atomic_size_t next_index;
    atomic_int next_thread;
} Parallel;

static void *take_steps(void *argument)
{
    Parallel *parallel = argument;
    const int thread = atomic_fetch_add(&parallel->next_thread, 1);
    for (size_t i = atomic_fetch_add(&parallel->next_index, 1); i < parallel->count;
         i = atomic_fetch_add(&parallel->next_index, 1))
        parallel->step(parallel->context, i, thread);
    return NULL;
}

void tx_parallel(int threads, size_t count, void (*step)(void *context, size_t index, int thread),
                 void *context)
{
    Parallel parallel = {.step = step, .context = context, .count = count};
    pthread_t others[MAX_THREADS];
    int started = 0;
    while (started + 1 < TX_MIN(threads, MAX_THREADS) && (size_t)started + 1 < count &&
           start_thread(&others[started], take_steps, &parallel))
        started++;
    take_steps(&parallel);
    for (int i = 0; i < started; i++)
        pthread_join(others[i], NULL);
}

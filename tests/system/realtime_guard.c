/* Preloaded into a JACK client, this counts what its process callback must never do: allocate, lock
 * or make a system call. At exit it writes the counts to the file that REALTIME_REPORT names.
 *
 * System calls are caught by the kernel's Syscall User Dispatch, which a byte in memory turns on
 * and off. With REALTIME_SIN set, the guard commits each sin itself, to show that it would notice.
 */
#include <dlfcn.h>
#include <jack/jack.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

static JackProcessCallback guarded;
static bool sinning;
static atomic_long cycles, allocations, locks, system_calls;
static atomic_bool traps_work = true;

static _Thread_local bool inside;
static _Thread_local bool thread_is_ready;
static _Thread_local volatile char selector = SYSCALL_DISPATCH_FILTER_ALLOW;

/* dlsym() itself may allocate, so the allocator is reached by glibc's other names for it. */
void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_realloc(void *block, size_t size) __asm__("__libc_realloc");
void real_free(void *block) __asm__("__libc_free");

/* Defines a function that counts a call from inside the callback, and then does the real work. */
#define WATCH(counter, type, name, parameters, real_call) \
    type watched_##name parameters __asm__(#name);        \
    type watched_##name parameters                        \
    {                                                     \
        (counter) += inside;                              \
        return real_call;                                 \
    }
#define NEXT(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))

/* clang-format off */
WATCH(allocations, void *, malloc, (size_t size), real_malloc(size))
WATCH(allocations, void *, calloc, (size_t count, size_t size), real_calloc(count, size))
WATCH(allocations, void *, realloc, (void *block, size_t size), real_realloc(block, size))
WATCH(allocations, void, free, (void *block), real_free(block))
WATCH(allocations, void *, aligned_alloc, (size_t step, size_t size), NEXT(aligned_alloc)(step, size))
WATCH(allocations, int, posix_memalign, (void **block, size_t step, size_t size),
      NEXT(posix_memalign)(block, step, size))
WATCH(locks, int, pthread_mutex_lock, (pthread_mutex_t *lock), NEXT(pthread_mutex_lock)(lock))
WATCH(locks, int, pthread_spin_lock, (pthread_spinlock_t *lock), NEXT(pthread_spin_lock)(lock))
WATCH(locks, int, pthread_rwlock_rdlock, (pthread_rwlock_t *lock), NEXT(pthread_rwlock_rdlock)(lock))
WATCH(locks, int, pthread_rwlock_wrlock, (pthread_rwlock_t *lock), NEXT(pthread_rwlock_wrlock)(lock))
WATCH(locks, int, sem_wait, (sem_t *semaphore), NEXT(sem_wait)(semaphore))
/* clang-format on */

static void on_system_call(int number)
{
    (void)number;
    selector = SYSCALL_DISPATCH_FILTER_ALLOW;
    system_calls++;
}

static void ready_thread(void)
{
    sigaction(SIGSYS, &(struct sigaction){.sa_handler = on_system_call}, NULL);
    sigset_t trap;
    sigemptyset(&trap);
    sigaddset(&trap, SIGSYS);
    pthread_sigmask(SIG_UNBLOCK, &trap, NULL);
    traps_work = prctl(PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON, 0, 0, &selector) == 0;
    thread_is_ready = true;
}

static void sin_once(void)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    getppid();
    watched_free(watched_malloc(1));
    watched_pthread_mutex_lock(&lock);
    pthread_mutex_unlock(&lock);
}

static int guard(jack_nframes_t frames, void *context)
{
    if (!thread_is_ready)
        ready_thread();
    inside = true;
    selector = SYSCALL_DISPATCH_FILTER_BLOCK;
    if (sinning)
        sin_once();
    const int result = guarded(frames, context);
    selector = SYSCALL_DISPATCH_FILTER_ALLOW;
    inside = false;
    cycles++;
    return result;
}

int jack_set_process_callback(jack_client_t *client, JackProcessCallback process_callback,
                              void *arg)
{
    guarded = process_callback;
    sinning = getenv("REALTIME_SIN") != NULL;
    return NEXT(jack_set_process_callback)(client, guard, arg);
}

__attribute__((destructor)) static void report(void)
{
    const char *path = getenv("REALTIME_REPORT");
    FILE *file = path ? fopen(path, "w") : NULL;
    if (!file)
        return;
    fprintf(file,
            "{\"cycles\": %ld, \"allocations\": %ld, \"locks\": %ld, \"system calls\": %ld}\n",
            (long)cycles, (long)allocations, (long)locks, traps_work ? (long)system_calls : -1);
    fclose(file);
}

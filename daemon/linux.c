#include "daemon/linux.h"

#include "os/system.h"

#include <dlfcn.h>
#include <malloc.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    EDGES_AT_ONCE = 64,
    /* Each thread's heap keeps this much free at its end, where malloc_trim() does not reach. */
    SPARE_BYTES_A_THREAD = 256 << 10,
    LOCKED_MAPPING_BYTES = 32 << 10,
    LOCKED_MAPPINGS = 16384, /* a quarter of what Linux allows a process */
};

int wakeup_open(void)
{
    return eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
}

void wakeup_signal(int wakeup)
{
    eventfd_write(wakeup, 1);
}

void wakeup_clear(int wakeup)
{
    eventfd_read(wakeup, &(eventfd_t){0});
}

int edges_open(void)
{
    return epoll_create1(EPOLL_CLOEXEC);
}

bool edges_add(int edges, int descriptor)
{
    struct epoll_event any_edge = {.events = EPOLLIN | EPOLLOUT | EPOLLRDHUP | EPOLLET};
    return epoll_ctl(edges, EPOLL_CTL_ADD, descriptor, &any_edge) == 0;
}

void edges_clear(int edges)
{
    struct epoll_event events[EDGES_AT_ONCE];
    epoll_wait(edges, events, EDGES_AT_ONCE, 0);
}

int socket_accept(int listener, struct sockaddr *address, socklen_t size)
{
    return accept4(listener, address, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
}

void socket_allow_absent_address(int descriptor)
{
    setsockopt(descriptor, IPPROTO_IP, IP_FREEBIND, &(int){1}, sizeof(int));
}

pid_t socket_owner(const struct sockaddr_un *address)
{
    const int descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return -1;
    struct ucred owner = {.pid = -1, .uid = geteuid()};
    if (connect(descriptor, (const struct sockaddr *)address, sizeof *address) == 0)
        getsockopt(descriptor, SOL_SOCKET, SO_PEERCRED, &owner, &(socklen_t){sizeof owner});
    close(descriptor);
    return owner.uid == geteuid() ? owner.pid : 0;
}

void spawn_close_others(posix_spawn_file_actions_t *actions)
{
    posix_spawn_file_actions_addclosefrom_np(actions, STDERR_FILENO + 1);
}

void thread_set_name(const char *name)
{
    pthread_setname_np(pthread_self(), name);
}

bool thread_join_within(pthread_t thread, int seconds)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += seconds;
    return pthread_timedjoin_np(thread, NULL, &deadline) == 0;
}

void heap_configure(bool locked)
{
    tx_heap_fix_thresholds(SPARE_BYTES_A_THREAD);
    /* A small block that is kept apart for reuse would hold a heap's end back, however far. */
    mallopt(M_MXFAST, 0);
    if (!locked)
        return;
    /* glibc shortens a thread's heap by madvise(), which fails on locked pages, and then forgets
     * them. So all but small blocks get a mapping of their own, which munmap() does hand back. */
    mallopt(M_MMAP_THRESHOLD, LOCKED_MAPPING_BYTES);
    mallopt(M_MMAP_MAX, LOCKED_MAPPINGS);
}

void heap_trim(void)
{
    malloc_trim(TX_HEAP_SPARE_BYTES);
}

double heap_used_megabytes(void)
{
    const struct mallinfo2 heap = mallinfo2();
    return (double)(heap.uordblks + heap.hblkhd) / (1 << 20);
}

/* A privileged process is not held to the limit, which only trying shows. */
static bool may_lock_any_amount(void)
{
    struct rlimit limit = {0};
    getrlimit(RLIMIT_MEMLOCK, &limit);
    if (limit.rlim_cur == RLIM_INFINITY)
        return true;
    if (limit.rlim_cur > SIZE_MAX / 2)
        return false;
    const size_t bytes = (size_t)limit.rlim_cur + (size_t)getpagesize();
    void *trial = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (trial == MAP_FAILED)
        return false;
    const bool locked = mlock2(trial, bytes, MLOCK_ONFAULT) == 0;
    munmap(trial, bytes);
    return locked;
}

bool memory_lock(void)
{
    return may_lock_any_amount() && mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) == 0;
}

void memory_unlock(void)
{
    munlockall();
}

void *library_open_apart(const char *path)
{
    return dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
}

FILE *sound_facts_open(const char *name)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/asound/%s", name);
    return fopen(path, "re");
}

int count_stale_semaphores(void)
{
    FILE *maps = fopen("/proc/self/maps", "re");
    if (!maps)
        return 0;
    int count = 0;
    for (char line[1024]; fgets(line, sizeof line, maps);)
        count += strstr(line, "/jack_sem.") && strstr(line, " (deleted)");
    fclose(maps);
    return count;
}

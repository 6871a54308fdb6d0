#include "daemon/linux.h"

#include "os/system.h"

#include <malloc.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    EDGES_AT_ONCE = 64,
    /* Each thread's heap keeps this much free at its end, where malloc_trim() does not reach. */
    SPARE_BYTES_A_THREAD = 256 << 10,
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

void heap_configure(void)
{
    tx_heap_fix_thresholds(SPARE_BYTES_A_THREAD);
    /* A small block that is kept apart for reuse would hold a heap's end back, however far. */
    mallopt(M_MXFAST, 0);
}

void heap_trim(void)
{
    malloc_trim(TX_HEAP_SPARE_BYTES);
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

/* Every call of the daemon that only Linux or glibc has. Descriptors never block, and programs that
 * we start do not get them; -1 with errno is a failure. */
#ifndef DAEMON_LINUX_H
#define DAEMON_LINUX_H

#include <pthread.h>
#include <spawn.h>
#include <stdbool.h>
#include <sys/socket.h>

/* A descriptor that is readable from a signal until it is cleared. Signal handlers may signal. */
int wakeup_open(void);
void wakeup_signal(int wakeup);
void wakeup_clear(int wakeup);

/* A descriptor that is readable from any change on its sockets until it is cleared. */
int edges_open(void);
bool edges_add(int edges, int descriptor);
void edges_clear(int edges);

int socket_accept(int listener, struct sockaddr *address, socklen_t size);
/* Lets a socket bind to an address that the machine does not have yet. */
void socket_allow_absent_address(int descriptor);
/* Has the new process close all but its standard streams. */
void spawn_close_others(posix_spawn_file_actions_t *actions);

void thread_set_name(const char *name);
/* False if the thread still runs after that long. */
bool thread_join_within(pthread_t thread, int seconds);

/* The first keeps the heaps able to shrink; the second hands their free memory back. */
void heap_configure(void);
void heap_trim(void);

/* How many of JACK's semaphores this process still maps though their files have been removed. */
int count_stale_semaphores(void);

#endif

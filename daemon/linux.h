/* Every call of the daemon that only Linux or glibc has. Descriptors never block, and programs that
 * we start do not get them; -1 with errno is a failure. */
#ifndef DAEMON_LINUX_H
#define DAEMON_LINUX_H

#include <pthread.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>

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
/* The process that listens there; 0 if it is another user's or out of sight, and -1 for none. */
pid_t socket_owner(const struct sockaddr_un *address);
/* Has the new process close all but its standard streams. */
void spawn_close_others(posix_spawn_file_actions_t *actions);

void thread_set_name(const char *name);
/* False if the thread still runs after that long. */
bool thread_join_within(pthread_t thread, int seconds);

/* The first keeps the heaps able to shrink; the second hands their free memory back. */
void heap_configure(bool locked);
void heap_trim(void);
/* What malloc() has given out. */
double heap_used_megabytes(void);

/* Keeps every page that is touched, now or later, out of swap. Does nothing, and returns false, if
 * a limit applies, since reaching it would fail allocations. */
bool memory_lock(void);
void memory_unlock(void);

/* As dlopen(), for a library whose names another has already: its own calls stay within it. */
void *library_open_apart(const char *path);
/* Opens one of the kernel's descriptions of the sound cards, such as "cards"; or returns NULL. */
FILE *sound_facts_open(const char *name);

/* How many of JACK's semaphores this process still maps though their files have been removed. */
int count_stale_semaphores(void);

#endif

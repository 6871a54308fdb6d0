/* The control thread's one poll loop: descriptors, timers, and a way to be woken. */
#ifndef DAEMON_LOOP_H
#define DAEMON_LOOP_H

#include <poll.h>
#include <stdbool.h>

typedef struct Loop Loop;

/* `events` are those that poll() returned. */
typedef void LoopReady(void *context, int descriptor, short events);
typedef void LoopTimer(void *context);

/* Returns NULL and sets errno on failure. */
Loop *loop_new(void);
void loop_free(Loop *loop);

/* Starts to watch a descriptor, or changes how. False when out of memory, which a change never
 * is. Callbacks may watch, unwatch and set timers freely. */
bool loop_watch(Loop *loop, int descriptor, short events, LoopReady *ready, void *context);
/* Call this before closing the descriptor. */
void loop_unwatch(Loop *loop, int descriptor);

/* Calls `fire` once, after `seconds`. A function and a context name one timer, which this moves if
 * it is set already. False when out of memory, which a timer that was ever set before never is. */
bool loop_after(Loop *loop, double seconds, LoopTimer *fire, void *context);
/* The same, but it fires on the first turn after `soonest_s`, before any descriptor is served, and
 * wakes the loop only at `latest_s`. Such timers share their wake-ups, which are what rest costs.
 */
bool loop_between(Loop *loop, double soonest_s, double latest_s, LoopTimer *fire, void *context);
void loop_cancel(Loop *loop, LoopTimer *fire, void *context);

/* Ends the present or the next wait. Safe on any thread and in a signal handler. It takes its Loop
 * as a pool's or a server's `wake` does. */
void loop_wake(void *loop);
/* Waits for `patience_s` at most, and makes the calls that are due. */
void loop_turn(Loop *loop, double patience_s);

#endif

#include "daemon/loop.h"

#include "base/array.h"
#include "base/common.h"
#include "daemon/linux.h"
#include "os/clock.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

static const double LONGEST_WAIT_S = 60.0;

typedef struct {
    LoopReady *ready;
    void *context;
} Handler;

typedef struct {
    LoopTimer *fire; /* NULL in a free place */
    void *context;
    double due_s; /* both infinite once it has fired */
    double latest_s;
} Timer;

/* Places are reused and never removed, so callbacks may change what the loop is walking through. */
struct Loop {
    int wakeup;
    TX_ARRAY(struct pollfd) watches; /* a free place has the descriptor -1 */
    TX_ARRAY(Handler) handlers;      /* one for each watch */
    TX_ARRAY(Timer) timers;
};

static void clear_wakeup(void *context, int descriptor, short events)
{
    (void)context;
    (void)events;
    wakeup_clear(descriptor);
}

Loop *loop_new(void)
{
    Loop *loop = calloc(1, sizeof *loop);
    if (!loop)
        return NULL;
    loop->wakeup = wakeup_open();
    if (loop->wakeup >= 0 && loop_watch(loop, loop->wakeup, POLLIN, clear_wakeup, NULL))
        return loop;
    loop_free(loop);
    return NULL;
}

void loop_free(Loop *loop)
{
    if (!loop)
        return;
    if (loop->wakeup >= 0)
        close(loop->wakeup);
    free(loop->watches.items);
    free(loop->handlers.items);
    free(loop->timers.items);
    free(loop);
}

/* Both return the count if there is none. */
static size_t find_watch(const Loop *loop, int descriptor)
{
    size_t index = 0;
    while (index < loop->watches.count && loop->watches.items[index].fd != descriptor)
        index++;
    return index;
}

static size_t find_timer(const Loop *loop, LoopTimer *fire, const void *context)
{
    size_t index = 0;
    while (index < loop->timers.count &&
           (loop->timers.items[index].fire != fire || loop->timers.items[index].context != context))
        index++;
    return index;
}

/* Each returns NULL when out of memory. */
static struct pollfd *add_place(Loop *loop)
{
    loop->handlers.count = loop->watches.count; /* as it is, unless the last attempt failed */
    if (!TX_PUSH(loop->handlers, (Handler){0}) || !TX_PUSH(loop->watches, (struct pollfd){0}))
        return NULL;
    return &loop->watches.items[loop->watches.count - 1];
}

static struct pollfd *place_for(Loop *loop, int descriptor)
{
    size_t index = find_watch(loop, descriptor);
    if (index == loop->watches.count)
        index = find_watch(loop, -1);
    return index < loop->watches.count ? &loop->watches.items[index] : add_place(loop);
}

bool loop_watch(Loop *loop, int descriptor, short events, LoopReady *ready, void *context)
{
    struct pollfd *watch = place_for(loop, descriptor);
    if (!watch)
        return false;
    watch->fd = descriptor;
    watch->events = events;
    loop->handlers.items[watch - loop->watches.items] = (Handler){ready, context};
    return true;
}

void loop_unwatch(Loop *loop, int descriptor)
{
    const size_t index = find_watch(loop, descriptor);
    if (index < loop->watches.count)
        loop->watches.items[index] = (struct pollfd){.fd = -1};
}

bool loop_between(Loop *loop, double soonest_s, double latest_s, LoopTimer *fire, void *context)
{
    size_t index = find_timer(loop, fire, context);
    if (index == loop->timers.count)
        index = find_timer(loop, NULL, NULL);
    if (index == loop->timers.count && !TX_PUSH(loop->timers, (Timer){0}))
        return false;
    const double now_s = tx_monotonic_s();
    loop->timers.items[index] = (Timer){fire, context, now_s + soonest_s, now_s + latest_s};
    return true;
}

bool loop_after(Loop *loop, double seconds, LoopTimer *fire, void *context)
{
    return loop_between(loop, seconds, seconds, fire, context);
}

void loop_cancel(Loop *loop, LoopTimer *fire, void *context)
{
    const size_t index = find_timer(loop, fire, context);
    if (index < loop->timers.count)
        loop->timers.items[index] = (Timer){.due_s = INFINITY, .latest_s = INFINITY};
}

void loop_wake(void *loop)
{
    const int saved = errno;
    wakeup_signal(((Loop *)loop)->wakeup);
    errno = saved;
}

static void await_events(Loop *loop, double patience_s)
{
    const double now_s = tx_monotonic_s();
    double wait_s = fmin(patience_s, LONGEST_WAIT_S);
    for (size_t i = 0; i < loop->timers.count; i++)
        wait_s = fmin(wait_s, loop->timers.items[i].latest_s - now_s);
    poll(loop->watches.items, loop->watches.count, (int)ceil(1000 * fmax(wait_s, 0)));
}

void loop_turn(Loop *loop, double patience_s)
{
    await_events(loop, patience_s);
    const double now_s = tx_monotonic_s();
    for (size_t i = 0; i < loop->timers.count; i++) {
        const Timer timer = loop->timers.items[i];
        if (timer.due_s > now_s)
            continue;
        loop->timers.items[i].due_s = loop->timers.items[i].latest_s = INFINITY;
        timer.fire(timer.context);
    }
    for (size_t i = 0; i < loop->watches.count; i++) {
        const struct pollfd watch = loop->watches.items[i];
        loop->watches.items[i].revents = 0;
        if (watch.revents)
            loop->handlers.items[i].ready(loop->handlers.items[i].context, watch.fd, watch.revents);
    }
}

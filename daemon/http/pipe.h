/* Carries a body that is too long to hold, between a connection and whoever makes or stores it. The
 * control thread never waits on its end, and the other end learns when the connection has gone. */
#ifndef DAEMON_HTTP_PIPE_H
#define DAEMON_HTTP_PIPE_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* Starts zeroed, which is closed. */
typedef struct {
    bool is_open;
    int descriptor;
} PipeEnd;

bool pipe_open(PipeEnd *one, PipeEnd *other);
void pipe_close(PipeEnd *end);

/* Both return how many bytes have passed, which is 0 only without `wait`; or -1 once the other end
 * has closed. */
ssize_t pipe_write(PipeEnd end, const void *bytes, size_t size, bool wait);
ssize_t pipe_read(PipeEnd end, void *bytes, size_t size, bool wait);
/* Whether a read would give anything but 0. */
bool pipe_has_news(PipeEnd end);

#endif

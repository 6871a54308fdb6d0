#include "daemon/http/pipe.h"

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

/* Sockets hold more than a pipe, and each call can choose whether to wait. */
bool pipe_open(PipeEnd *one, PipeEnd *other)
{
    int pair[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) != 0)
        return false;
    *one = (PipeEnd){true, pair[0]};
    *other = (PipeEnd){true, pair[1]};
    return true;
}

void pipe_close(PipeEnd *end)
{
    if (end->is_open)
        close(end->descriptor);
    end->is_open = false;
}

static ssize_t outcome(ssize_t result)
{
    if (result > 0)
        return result;
    return result < 0 && errno == EAGAIN ? 0 : -1;
}

ssize_t pipe_write(PipeEnd end, const void *bytes, size_t size, bool wait)
{
    const int flags = MSG_NOSIGNAL | (wait ? 0 : MSG_DONTWAIT);
    return outcome(TEMP_FAILURE_RETRY(send(end.descriptor, bytes, size, flags)));
}

ssize_t pipe_read(PipeEnd end, void *bytes, size_t size, bool wait)
{
    return outcome(TEMP_FAILURE_RETRY(recv(end.descriptor, bytes, size, wait ? 0 : MSG_DONTWAIT)));
}

bool pipe_has_news(PipeEnd end)
{
    return poll(&(struct pollfd){end.descriptor, .events = POLLIN}, 1, 0) > 0;
}

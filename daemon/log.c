#include "daemon/log.h"

#include "base/text.h"
#include "daemon/loop.h"
#include "daemon/rate_limiter.h"
#include "os/clock.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

enum { LINE_SIZE = 1024 }; /* a pipe with any room at all takes this much without waiting */

static const double CATCH_UP_EVERY_S = 10.0;

static const struct {
    int priority;
    Rate lines;
} kinds[LINE_KINDS] = {
    [LINE_ERROR] = {LOG_ERR, {100, 1}},
    [LINE_WARNING] = {LOG_WARNING, {100, 1}},
    [LINE_INFO] = {LOG_INFO, {300, 1}},
    [LINE_REFUSAL] = {LOG_NOTICE, {20, 0.2}},
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* guards the limiters */
static RateLimiter limiters[LINE_KINDS];
static atomic_ulong left_out;

/* As systemd.exec(5) says to find out. */
static bool goes_to_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat file;
    if (!stream || fstat(STDERR_FILENO, &file) != 0)
        return false;
    char *rest = NULL;
    return strtoull(stream, &rest, 10) == file.st_dev && *rest == ':' &&
           strtoull(rest + 1, NULL, 10) == file.st_ino;
}

static bool put_line(int priority, const char *text)
{
    char line[LINE_SIZE + 16];
    const int size = goes_to_journal() ? snprintf(line, sizeof line, "<%d>%s\n", priority, text)
                                       : snprintf(line, sizeof line, "textured: %s\n", text);
    struct pollfd room = {.fd = STDERR_FILENO, .events = POLLOUT};
    return poll(&room, 1, 0) == 1 && write(STDERR_FILENO, line, (size_t)size) == size;
}

void log_line(LineKind kind, const char *format, ...)
{
    pthread_mutex_lock(&lock);
    const bool allowed = limiter_spend(&limiters[kind], kinds[kind].lines, 1, tx_monotonic_s());
    pthread_mutex_unlock(&lock);
    if (!allowed) {
        left_out++;
        return;
    }
    char text[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    tx_text_make_plain(text);
    if (!put_line(kinds[kind].priority, text))
        left_out++;
}

void log_catch_up(void)
{
    static double due_s;
    const double now_s = tx_monotonic_s();
    const unsigned long count = left_out;
    if (count > 0 && now_s < due_s)
        return;
    due_s = now_s + CATCH_UP_EVERY_S;
    if (count == 0)
        return;
    char text[64];
    snprintf(text, sizeof text, "%lu more lines were left out of this log", count);
    if (put_line(LOG_NOTICE, text))
        left_out -= count;
}

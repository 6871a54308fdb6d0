#include "os/child.h"

#include "base/common.h"
#include "os/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { OUTPUT, COMPLAINTS, PIPES, READ_BYTES = 1 << 16, POLL_MS = 50, EXIT_POLL_MS = 2 };

/* The program gets none of our descriptors, nor the signals that a worker blocks or we ignore. */
static int spawn(const char *const *arguments, const int written[PIPES], pid_t *process)
{
    sigset_t none;
    sigset_t all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, written[OUTPUT], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, written[COMPLAINTS], STDERR_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
    const int failure = posix_spawnp(process, arguments[0], &actions, &attributes,
                                     (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return failure;
}

/* Returns the bytes read, and closes the pipe at its end. */
static size_t read_ready(struct pollfd *pipe, char bytes[READ_BYTES])
{
    const ssize_t got = pipe->revents ? TEMP_FAILURE_RETRY(read(pipe->fd, bytes, READ_BYTES)) : 0;
    if (pipe->revents && got <= 0) {
        close(pipe->fd);
        pipe->fd = -1;
    }
    pipe->revents = 0;
    return got > 0 ? (size_t)got : 0;
}

static TxStatus judge_end(const char *name, int outcome, TxError *error)
{
    if (WIFSIGNALED(outcome))
        return tx_fail(error, TX_INVALID, "%s was ended by signal %d", name, WTERMSIG(outcome));
    return WEXITSTATUS(outcome) == 0 ? TX_OK : tx_fail(error, TX_INVALID, "%s failed", name);
}

static TxStatus follow(const TxChild *child, pid_t process, struct pollfd pipes[PIPES],
                       TxError *complaint, TxError *error)
{
    const double last_s = tx_monotonic_s() + child->limit_s;
    double stalled_at_s = tx_monotonic_s() + child->stall_s;
    TxStatus status = TX_OK;
    while (status == TX_OK) {
        const bool is_quiet = pipes[OUTPUT].fd < 0 && pipes[COMPLAINTS].fd < 0;
        int outcome = 0;
        /* This fails if whoever embeds us has children reaped for them. */
        if (is_quiet && waitpid(process, &outcome, WNOHANG) != 0)
            return judge_end(child->arguments[0], outcome, error);
        poll(pipes, PIPES, is_quiet ? EXIT_POLL_MS : POLL_MS);
        char bytes[READ_BYTES];
        const size_t said = read_ready(&pipes[COMPLAINTS], bytes);
        if (said > 0)
            tx_error_set(complaint, "%s%.*s", complaint->text, (int)said, bytes);
        const size_t size = read_ready(&pipes[OUTPUT], bytes);
        if (size > 0) {
            status = child->take(child->context, bytes, size, error);
            stalled_at_s = tx_monotonic_s() + child->stall_s;
        }
        if (tx_task_cancelled(child->task))
            status = tx_cancelled(error);
        else if (tx_monotonic_s() > fmin(stalled_at_s, last_s))
            status = tx_fail(error, TX_INVALID, "%s took too long", child->arguments[0]);
    }
    kill(process, SIGKILL);
    TEMP_FAILURE_RETRY(waitpid(process, NULL, 0));
    return status;
}

TxStatus tx_child_run(const TxChild *child, TxError *complaint, TxError *error)
{
    struct pollfd pipes[PIPES];
    int written[PIPES];
    int failure = 0;
    for (int i = 0; i < PIPES; i++) {
        int ends[2] = {-1, -1};
        failure = pipe2(ends, O_CLOEXEC) != 0 ? errno : failure;
        pipes[i] = (struct pollfd){ends[0], POLLIN, 0};
        written[i] = ends[1];
    }
    pid_t process = 0;
    failure = failure ? failure : spawn(child->arguments, written, &process);
    for (int i = 0; i < PIPES; i++)
        if (written[i] >= 0)
            close(written[i]);
    complaint->text[0] = '\0';
    errno = failure;
    const TxStatus status = failure ? tx_fail_errno(error, child->arguments[0])
                                    : follow(child, process, pipes, complaint, error);
    for (int i = 0; i < PIPES; i++)
        if (pipes[i].fd >= 0)
            close(pipes[i].fd);
    return status;
}

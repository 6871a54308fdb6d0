/* For --start-jack: runs jackd whenever no server does, on the first sound card or else on the
 * dummy driver. It is a process of its own, since embedding the server breaks ordinary clients. */
#include "daemon/audio/audio.h"
#include "daemon/daemon.h"
#include "daemon/linux.h"
#include "daemon/log.h"
#include "os/clock.h"

#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { DEVICE_SIZE = 32 };

static const double LOOK_EVERY_S = 0.5;
static const double START_PATIENCE_S = 5.0;
static const double STOP_PATIENCE_S = 3.0;
/* A jackd that keeps failing is tried ever less often, down to this. */
static const double LONGEST_PAUSE_S = 30.0;

typedef struct {
    Daemon *daemon;
    pid_t process; /* 0 unless one of ours is running */
    bool on_dummy;
    double pause_s;
    double next_try_s;
} Jackd;

/* ALSA's name for the first device that can play, or false. */
static bool find_card(char device[DEVICE_SIZE])
{
    glob_t found = {0};
    bool usable = false;
    const int failed = glob("/dev/snd/pcmC*D*p", 0, NULL, &found);
    for (size_t i = 0; !failed && i < found.gl_pathc && !usable; i++) {
        char *rest = NULL;
        const long card = strtol(strchr(found.gl_pathv[i], 'C') + 1, &rest, 10);
        snprintf(device, DEVICE_SIZE, "hw:%ld,%ld", card, strtol(rest + 1, NULL, 10));
        usable = access(found.gl_pathv[i], R_OK | W_OK) == 0;
    }
    globfree(&found);
    return usable;
}

/* In a process group of its own, so that Ctrl-C leaves it running until we have faded out. */
static int spawn(pid_t *process, char *const *arguments)
{
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    spawn_close_others(&actions);
    const int cause =
        posix_spawnp(process, arguments[0], &actions, &attributes, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return cause;
}

static TxStatus launch(Jackd *jackd, TxError *error)
{
    char device[DEVICE_SIZE];
    jackd->on_dummy = !find_card(device);
    /* Synchronous and patient, the dummy driver never drops a buffer on its way to a recorder. */
    char *const dummy[] = {"jackd", "-S",    "-t", "300", "-d", "dummy",
                           "-r",    "48000", "-p", "512", NULL};
    /* Without a desktop's D-Bus, jackd would fail to reserve the card, and give up. */
    char *const reserving =
        getenv("DBUS_SESSION_BUS_ADDRESS") ? "--" : "JACK_NO_AUDIO_RESERVATION=1";
    char *const card[] = {"env",  reserving, "jackd", "-d", "alsa", "-d",
                          device, "-r",      "48000", "-p", "512",  NULL};
    jackd->pause_s = fmin(2 * jackd->pause_s + LOOK_EVERY_S, LONGEST_PAUSE_S);
    jackd->next_try_s = tx_monotonic_s() + jackd->pause_s;
    const int cause = spawn(&jackd->process, jackd->on_dummy ? dummy : card);
    if (cause != 0) {
        jackd->process = 0;
        return tx_fail(error, TX_IO, "cannot start jackd, of the package jackd2: %s",
                       strerror(cause));
    }
    log_info("started jackd on %s", jackd->on_dummy ? "the dummy driver: no sound card" : device);
    return TX_OK;
}

static bool has_ended(Jackd *jackd)
{
    if (jackd->process && waitpid(jackd->process, NULL, WNOHANG) != 0)
        jackd->process = 0;
    return !jackd->process;
}

static void look(void *context)
{
    Jackd *jackd = context;
    char device[DEVICE_SIZE];
    TxError error;
    if (audio_running(jackd->daemon))
        jackd->pause_s = 0;
    if (has_ended(jackd)) {
        if (audio_server_absent(jackd->daemon) && tx_monotonic_s() >= jackd->next_try_s &&
            launch(jackd, &error) != TX_OK)
            log_error("%s", error.text);
    } else if (audio_fault(jackd->daemon)) {
        log_warning("ending our jackd, which has frozen");
        kill(jackd->process, SIGKILL);
    } else if (jackd->on_dummy && find_card(device)) {
        log_info("ending our jackd, since the sound card %s has appeared", device);
        kill(jackd->process, SIGTERM);
        jackd->on_dummy = false;
    }
    loop_between(jackd->daemon->loop, LOOK_EVERY_S / 2, LOOK_EVERY_S, look, jackd);
}

static TxStatus start(void *self, Daemon *daemon, TxError *error)
{
    Jackd *jackd = self;
    jackd->daemon = daemon;
    if (!daemon->options.start_jack)
        return TX_OK;
    if (audio_server_absent(daemon)) {
        const TxStatus status = launch(jackd, error);
        if (status != TX_OK)
            return status;
        audio_await(daemon, START_PATIENCE_S);
    }
    return loop_after(daemon->loop, LOOK_EVERY_S, look, jackd) ? TX_OK : tx_no_memory(error);
}

/* Not in `stop`, when our client is still open. */
static void destroy(void *self)
{
    Jackd *jackd = self;
    if (has_ended(jackd))
        return;
    kill(jackd->process, SIGTERM);
    for (const double end_s = tx_monotonic_s() + STOP_PATIENCE_S; !has_ended(jackd); usleep(5000)) {
        if (tx_monotonic_s() > end_s)
            kill(jackd->process, SIGKILL);
    }
}

const Service jackd_service = {.size = sizeof(Jackd), .start = start, .destroy = destroy};

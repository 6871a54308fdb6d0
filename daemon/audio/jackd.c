/* For --start-jack: runs jackd whenever no server does, on the best sound card or else on the dummy
 * driver. It is a process of its own, since embedding the server breaks ordinary clients. jackd
 * outlives its card, deaf and silent, so this ends it then: ours, or with --restart-jack any. */
#include "daemon/audio/audio.h"
#include "daemon/audio/card_choice.h"
#include "daemon/daemon.h"
#include "daemon/linux.h"
#include "daemon/log.h"
#include "os/clock.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static const double LOOK_EVERY_S = 0.5;
/* So that, as a rule, the ports exist by the first answer. */
static const double START_PATIENCE_S = 0.75;
static const double STOP_PATIENCE_S = 3.0;
/* A stall is not held against a server that may have started since. */
static const double GRACE_S = 4.0;
/* A dummy that keeps failing is tried ever less often, down to this. */
static const double LONGEST_PAUSE_S = 30.0;
/* On the dummy, cards that jackd could not drive get another chance, ever less often. */
static const double FIRST_CHANCE_S = 8.0;
static const double LAST_CHANCE_S = 600.0;

/* The worker has it to itself while its task runs. */
typedef struct {
    CardChoice choice;
    const char *wanted;
    Card held;
    Card best;
    bool idle; /* no jackd of ours runs */
    bool has_sequencer;
} Survey;

typedef struct {
    Daemon *daemon;
    pid_t process; /* 0 unless one of ours is running */
    Card card;     /* that it was started on; without an address for the dummy driver */
    bool played;
    bool bridged;       /* it was started with its MIDI bridge */
    bool bridge_failed; /* and never played, so the next goes without */
    Survey survey;
    TxWorkerPool *pool; /* its own, so that a card that hangs holds up no engine */
    TxTask *surveying;
    double grace_until_s;
    double pause_s;
    double next_try_s;
    double chance_every_s;
    double next_chance_s;
} Jackd;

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
    jackd->card = jackd->survey.best;
    jackd->played = false;
    const bool on_dummy = !*jackd->card.address;
    /* Synchronous and patient, the dummy driver never drops a buffer on its way to a recorder. */
    char *const dummy[] = {"jackd", "-S",    "-t", "300", "-d", "dummy",
                           "-r",    "48000", "-p", "512", NULL};
    /* Without a desktop's D-Bus, jackd would fail to reserve the card, and give up. */
    char *const reserving =
        getenv("DBUS_SESSION_BUS_ADDRESS") ? "--" : "JACK_NO_AUDIO_RESERVATION=1";
    jackd->bridged = !on_dummy && jackd->survey.has_sequencer && !jackd->bridge_failed;
    jackd->bridge_failed = false;
    char *const bridge = jackd->bridged ? "seq" : "none";
    char *const card[] = {"env", reserving, "jackd", "-d",  "alsa", "-d",   jackd->card.address,
                          "-r",  "48000",   "-p",    "512", "-X",   bridge, NULL};
    const double now_s = tx_monotonic_s();
    jackd->grace_until_s = now_s + GRACE_S;
    if (on_dummy) {
        jackd->pause_s = fmin(2 * jackd->pause_s + LOOK_EVERY_S, LONGEST_PAUSE_S);
        jackd->next_try_s = now_s + jackd->pause_s;
        jackd->chance_every_s = TX_CLAMP(2 * jackd->chance_every_s, FIRST_CHANCE_S, LAST_CHANCE_S);
        jackd->next_chance_s = now_s + jackd->chance_every_s;
    }
    const int cause = spawn(&jackd->process, on_dummy ? dummy : card);
    if (cause != 0) {
        jackd->process = 0;
        return tx_fail(error, TX_IO, "cannot start jackd, of the package jackd2: %s",
                       strerror(cause));
    }
    log_info("started jackd on %s",
             on_dummy ? "the dummy driver: no sound card" : jackd->card.name);
    if (!on_dummy && !jackd->bridged)
        log_warning("jackd has no MIDI devices, since %s",
                    jackd->survey.has_sequencer ? "it did not start with its MIDI bridge"
                                                : "/dev/snd/seq does not open");
    return TX_OK;
}

static bool has_ended(Jackd *jackd)
{
    if (jackd->process && waitpid(jackd->process, NULL, WNOHANG) != 0)
        jackd->process = 0;
    return !jackd->process;
}

static TxStatus survey_cards(void *job, TxTask *task, TxError *error)
{
    (void)task;
    (void)error;
    Survey *survey = job;
    survey->best = card_choose(&survey->choice, survey->wanted, &survey->held);
    survey->has_sequencer = survey->idle && *survey->best.address && cards_have_sequencer();
    return TX_OK;
}

static void start_survey(Jackd *jackd)
{
    static const TxWork work = {TX_WORK_PREPARE, survey_cards, NULL};
    Survey *survey = &jackd->survey;
    survey->idle = has_ended(jackd);
    if (survey->idle) {
        if (jackd->bridged && !jackd->played && *jackd->card.address)
            jackd->bridge_failed = true;
        else
            card_note_outcome(&survey->choice, &jackd->card, jackd->played);
        jackd->card = (Card){.address = ""};
        if (!audio_server_absent(jackd->daemon))
            return;
    } else if (!*jackd->card.address && tx_monotonic_s() > jackd->next_chance_s) {
        card_forget_failures(&survey->choice);
    }
    survey->held = jackd->card;
    jackd->surveying = tx_task_start(jackd->pool, &work, survey);
}

static void heed_survey(Jackd *jackd)
{
    const Card *best = &jackd->survey.best;
    TxError error;
    if (!jackd->process) {
        if ((*best->address || tx_monotonic_s() >= jackd->next_try_s) &&
            audio_server_absent(jackd->daemon) && launch(jackd, &error) != TX_OK)
            log_error("%s", error.text);
    } else if (strcmp(best->address, jackd->card.address) != 0 && jackd->played) {
        log_info("ending our jackd, since the sound card %s has appeared", best->name);
        kill(jackd->process, SIGTERM);
        jackd->card = (Card){.address = ""};
        jackd->played = false;
    }
}

static void end_stalled_server(Jackd *jackd)
{
    if (!audio_server_stalled(jackd->daemon) || tx_monotonic_s() < jackd->grace_until_s)
        return;
    const pid_t process = jackd->process                        ? jackd->process
                          : jackd->daemon->options.restart_jack ? jackd_process()
                                                                : 0;
    if (!process)
        return;
    log_warning("ending jackd, which has frozen or lost its sound card");
    kill(process, SIGKILL);
    jackd->grace_until_s = tx_monotonic_s() + GRACE_S;
}

static void look(void *context)
{
    Jackd *jackd = context;
    if (jackd->process && audio_running(jackd->daemon)) {
        jackd->played = true;
        jackd->pause_s = 0;
        jackd->chance_every_s = *jackd->card.address ? 0 : jackd->chance_every_s;
    }
    end_stalled_server(jackd);
    if (jackd->daemon->options.start_jack && !jackd->surveying)
        start_survey(jackd);
    loop_between(jackd->daemon->loop, LOOK_EVERY_S, 1.5 * LOOK_EVERY_S, look, jackd);
}

static TxStatus start(void *self, Daemon *daemon, TxError *error)
{
    Jackd *jackd = self;
    const Options *options = &daemon->options;
    jackd->daemon = daemon;
    jackd->survey = (Survey){.wanted = options->device, .idle = true};
    if (!options->start_jack && !options->restart_jack)
        return TX_OK;
    jackd->pool = tx_worker_pool_new(1, false, loop_wake, daemon->loop);
    if (!jackd->pool)
        return tx_no_memory(error);
    if (options->start_jack && audio_server_absent(daemon)) {
        survey_cards(&jackd->survey, NULL, NULL);
        const TxStatus status = launch(jackd, error);
        if (status != TX_OK)
            return status;
        audio_await(daemon, START_PATIENCE_S);
    }
    return loop_after(daemon->loop, 0, look, jackd) ? TX_OK : tx_no_memory(error);
}

static void turn(void *self, Daemon *daemon)
{
    (void)daemon;
    Jackd *jackd = self;
    if (!jackd->surveying || tx_task_status(jackd->surveying, NULL) == TX_PENDING)
        return;
    tx_task_release(jackd->surveying);
    jackd->surveying = NULL;
    heed_survey(jackd);
}

static void stop(void *self, Daemon *daemon)
{
    (void)daemon;
    Jackd *jackd = self;
    tx_task_release(jackd->surveying);
    if (jackd->pool)
        tx_worker_pool_free(jackd->pool);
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

const Service jackd_service = {
    .size = sizeof(Jackd), .start = start, .turn = turn, .stop = stop, .destroy = destroy};

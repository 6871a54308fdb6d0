/* textured: plays endless sound textures through JACK, under OSC control. */
#include "daemon/access.h"
#include "daemon/audio/audio.h"
#include "daemon/config/config.h"
#include "daemon/daemon.h"
#include "daemon/http/transfer/monitor.h"
#include "daemon/log.h"
#include "daemon/osc/peer.h"
#include "daemon/osc/reference.h"
#include "daemon/osc/subscriptions.h"
#include "daemon/osc/udp.h"
#include "daemon/supervision.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXIT_USAGE = 2 };

/* Those that have nothing else to declare. */
extern const Service capture_service, controllers_service, heap_service, help_service, http_service,
    jackd_service, recorder_service, sources_service, staff_service, state_service, tcp_service;

/* The parts of the daemon, in the order in which they start. */
static const Service *const services[] = {
    /* A bad config ends the daemon before it has done anything. */
    &config_service,
    /* No other service may see a message before its sender's rights are checked. */
    &access_service,
    &staff_service,
    /* Sockets come first, so that a second daemon on the same port ends before it does harm. */
    &peers_service,
    &udp_service,
    &tcp_service,
    &http_service,
    &subscriptions_service,
    &help_service,
    &heap_service,
    &controllers_service,
    /* JACK's rate is known before anything loads. */
    &audio_service,
    &jackd_service,
    &recorder_service,
    &monitor_service,
    &state_service,
    &capture_service,
    /* The command line has the last word. */
    &sources_service,
    &supervision_service,
    NULL,
};

/* Between the signal handlers and the loop. */
static Loop *_Atomic signalled_loop;
static atomic_bool quit_asked;
static atomic_bool reload_asked;

static void note_signal(int number)
{
    atomic_store(number == SIGHUP ? &reload_asked : &quit_asked, true);
    Loop *loop = signalled_loop;
    if (loop)
        loop_wake(loop);
}

static void catch_signals(void)
{
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGHUP, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    action.sa_flags |= SA_RESETHAND; /* a second Ctrl-C ends the daemon at once */
    sigaction(SIGINT, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static void reload(Daemon *daemon, int argc, char **argv)
{
    Options options;
    TxError error;
    TxStatus status = options_parse(&options, argc, argv, &error);
    if (status == TX_OK)
        status = daemon_reload(daemon, &options, &error);
    else
        options_free(&options);
    if (status != TX_OK)
        log_error("not reloaded, and running on as before: %s", error.text);
    supervision_notify("READY=1");
}

static TxStatus serve(Daemon *daemon, int argc, char **argv, TxError *error)
{
    signalled_loop = daemon->loop;
    catch_signals();
    const TxStatus status = daemon_start(daemon, error);
    for (bool reloading = false; status == TX_OK && !daemon->quitting && !quit_asked;) {
        if (!reloading && atomic_exchange(&reload_asked, false)) {
            reloading = true;
            supervision_notify("RELOADING=1");
        }
        if (reloading && daemon_prepare_reload(daemon)) {
            reloading = false;
            reload(daemon, argc, argv);
        }
        daemon_turn(daemon);
    }
    signalled_loop = NULL;
    return status;
}

static TxStatus run(Options *options, int argc, char **argv, TxError *error)
{
    Daemon daemon;
    TxStatus status = daemon_open(&daemon, services, options, error);
    if (status == TX_OK && daemon.options.reference)
        reference_print(daemon.server);
    else if (status == TX_OK && daemon.options.check)
        status = daemon_check(&daemon, error);
    else if (status == TX_OK)
        status = serve(&daemon, argc, argv, error);
    daemon_close(&daemon);
    return status;
}

int main(int argc, char **argv)
{
    Options options;
    TxError error;
    if (options_parse(&options, argc, argv, &error) != TX_OK) {
        log_error("%s", error.text);
        fputs("Try 'textured --help'.\n", stderr);
        options_free(&options);
        return EXIT_USAGE;
    }
    if (options.help || options.version) {
        if (options.help)
            options_print_help();
        else
            puts("textured " PACKAGE_VERSION);
        options_free(&options);
    } else if (run(&options, argc, argv, &error) != TX_OK) {
        log_error("%s", error.text);
        return EXIT_FAILURE;
    }
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

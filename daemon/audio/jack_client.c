#include "daemon/audio/jack_client.h"

#include "base/name.h"
#include "daemon/audio/patchbay.h"
#include "daemon/audio/stale_semaphores.h"
#include "daemon/log.h"
#include "os/clock.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    ROUND_MS = 800,       /* between looks for a server, or at its load */
    QUICK_ROUND_MS = 20,  /* just after the graph has changed */
    EAGER_ROUND_MS = 100, /* just after the server has gone, when it is likeliest to return */
    STOP_PATIENCE_S = 2,
};

/* JACK tells of a change up to a period before its graph shows it. */
static const double WATCHFUL_FOR_S = 0.4;
/* Between the eager round and the usual one, each is this share of the time waited so far. */
static const double BACK_OFF = 0.25;

struct Keeper {
    Process *process;
    Patchbay *patchbay;
    char name[TX_NAME_SIZE];
    const char *absence; /* what to say when there is no server */
    pthread_t thread;
    int bell;              /* an eventfd that cuts a round short */
    const char *complaint; /* the last one logged */
    int old_ghosts;        /* any that outlasted the last client, and do no harm */
    double watchful_until_s;
    double waiting_since_s;
    bool unsettled;       /* the patchbay wants another look */
    pthread_mutex_t lock; /* guards `loop` */
    Loop *loop;

    /* From the control thread. */
    Wiring *_Atomic new_wiring;
    atomic_bool reopening;
    atomic_bool stopping;

    /* From JACK's callbacks, which may do no more than a signal handler. */
    atomic_bool server_gone;
    atomic_bool graph_changed;
    atomic_bool port_went;
    atomic_uint xruns;

    /* For the control thread. */
    atomic_bool tried;
    atomic_bool open;
    atomic_bool absent;
    _Atomic double load;
    _Atomic double busy_since_s; /* 0 between rounds */
    _Atomic double clock_offset_s;
};

static void on_shutdown(void *context)
{
    Keeper *keeper = context;
    keeper->server_gone = true;
    eventfd_write(keeper->bell, 1);
}

static void on_explained_shutdown(jack_status_t status, const char *reason, void *context)
{
    (void)status;
    (void)reason;
    on_shutdown(context);
}

static int on_rate(jack_nframes_t rate_hz, void *context)
{
    Keeper *keeper = context;
    keeper->process->jack_rate_hz = (int)rate_hz;
    return 0;
}

static void on_freewheel(int starting, void *context)
{
    Keeper *keeper = context;
    keeper->process->freewheeling = starting != 0;
}

static int on_xrun(void *context)
{
    Keeper *keeper = context;
    keeper->xruns++;
    return 0;
}

static void note_change(Keeper *keeper)
{
    if (!atomic_exchange(&keeper->graph_changed, true))
        eventfd_write(keeper->bell, 1);
}

static void on_port(jack_port_id_t port, int registered, void *context)
{
    (void)port;
    Keeper *keeper = context;
    if (!registered)
        keeper->port_went = true;
    note_change(keeper);
}

static void on_connection(jack_port_id_t from, jack_port_id_t to, int connected, void *context)
{
    (void)from;
    (void)to;
    (void)connected;
    note_change(context);
}

/* libjack would print five lines for each attempt to find a server, and some from the audio thread.
 */
static void say_nothing(const char *text)
{
    (void)text;
}

static void wake_control(Keeper *keeper)
{
    pthread_mutex_lock(&keeper->lock);
    if (keeper->loop)
        loop_wake(keeper->loop);
    pthread_mutex_unlock(&keeper->lock);
}

static void complain(Keeper *keeper, const char *complaint)
{
    const char *server = getenv("JACK_DEFAULT_SERVER");
    if (complaint != keeper->complaint)
        log_warning("waiting for the JACK server \"%s\": %s", server ? server : "default",
                    complaint);
    keeper->complaint = complaint;
}

static bool register_ports(Process *process)
{
    for (int i = 0; i < process->output_count + process->input_count; i++) {
        const bool is_output = i < process->output_count;
        char name[16];
        snprintf(name, sizeof name, "%s_%d", is_output ? "out" : "in",
                 1 + (is_output ? i : i - process->output_count));
        process->ports[i] = jack_port_register(process->client, name, JACK_DEFAULT_AUDIO_TYPE,
                                               is_output ? JackPortIsOutput : JackPortIsInput, 0);
        if (!process->ports[i])
            return false;
    }
    return true;
}

static bool activate(Keeper *keeper)
{
    jack_client_t *client = keeper->process->client;
    /* jackd calls the first of these two, and PipeWire only the second. */
    jack_on_info_shutdown(client, on_explained_shutdown, keeper);
    jack_on_shutdown(client, on_shutdown, keeper);
    jack_set_sample_rate_callback(client, on_rate, keeper);
    jack_set_freewheel_callback(client, on_freewheel, keeper);
    jack_set_xrun_callback(client, on_xrun, keeper);
    jack_set_port_registration_callback(client, on_port, keeper);
    jack_set_port_connect_callback(client, on_connection, keeper);
    on_rate(jack_get_sample_rate(client), keeper);
    return jack_set_process_callback(client, process_cycle, keeper->process) == 0 &&
           jack_activate(client) == 0;
}

static void close_client(Keeper *keeper)
{
    keeper->open = false;
    keeper->load = 0;
    keeper->process->freewheeling = false;
    wake_control(keeper);
    jack_client_close(keeper->process->client);
    keeper->process->client = NULL;
    keeper->old_ghosts = count_ghosts();
    keeper->process->connected = false;
}

static void announce(const Keeper *keeper)
{
    jack_client_t *client = keeper->process->client;
    log_info("joined JACK as \"%s\", at %u Hz with periods of %u frames",
             jack_get_client_name(client), jack_get_sample_rate(client),
             jack_get_buffer_size(client));
}

static void open_client(Keeper *keeper)
{
    Process *process = keeper->process;
    keeper->server_gone = keeper->reopening = false;
    jack_status_t status = 0;
    process->client = jack_client_open(keeper->name, JackNoStartServer, &status);
    keeper->absent = !process->client && (status & JackServerFailed);
    if (!process->client) {
        complain(keeper, keeper->absent ? keeper->absence : "it refuses new clients");
        return;
    }
    /* Asked for an exact name, jackd does not say why it refuses. */
    const char *complaint = NULL;
    if (status & JackNameNotUnique)
        complaint = "another client has our name; end that one, or give another --name";
    else if (!register_ports(process))
        complaint = "it has no room for our ports; raise its --port-max";
    else if (count_ghosts() > keeper->old_ghosts)
        complaint = "another client left just as we joined; joining anew";
    else if (!activate(keeper))
        complaint = "it would not activate our client";
    if (complaint) {
        complain(keeper, complaint);
        close_client(keeper);
        return;
    }
    keeper->complaint = NULL;
    announce(keeper);
    patchbay_restart(keeper->patchbay);
    keeper->graph_changed = true;
}

static bool is_watchful(const Keeper *keeper)
{
    return keeper->process->client && tx_monotonic_s() < keeper->watchful_until_s;
}

static void watch_client(Keeper *keeper)
{
    if (atomic_exchange(&keeper->graph_changed, false))
        keeper->watchful_until_s = tx_monotonic_s() + WATCHFUL_FOR_S;
    if (keeper->unsettled || is_watchful(keeper))
        keeper->unsettled =
            patchbay_survey(keeper->patchbay, atomic_exchange(&keeper->port_went, false));
    keeper->load = TX_CLAMP(jack_cpu_load(keeper->process->client) / 100.0, 0, 1);

    /* If this thread was put aside between the readings, the last offset is the better one. */
    const double before_s = tx_monotonic_s();
    const double offset_s = before_s - (double)jack_get_time() * 1e-6;
    if (tx_monotonic_s() - before_s < 1e-4 || !keeper->open)
        keeper->clock_offset_s = offset_s;

    keeper->process->connected = true;
    if (!atomic_exchange(&keeper->open, true))
        wake_control(keeper);
}

static void make_round(Keeper *keeper)
{
    const Process *process = keeper->process;
    if (process->client && (keeper->server_gone || keeper->reopening)) {
        if (keeper->server_gone)
            log_warning("the JACK server has gone");
        keeper->waiting_since_s = tx_monotonic_s();
        close_client(keeper);
        return; /* a server that is going may still take a client, and hold it for seconds */
    }
    Wiring *wiring = atomic_exchange(&keeper->new_wiring, NULL);
    if (wiring) {
        patchbay_rewire(keeper->patchbay, wiring);
        keeper->graph_changed = true;
        free(wiring);
    }
    if (!process->client)
        open_client(keeper);
    if (process->client)
        watch_client(keeper);
    if (!atomic_exchange(&keeper->tried, true))
        wake_control(keeper);
}

static int pause_ms(const Keeper *keeper)
{
    if (keeper->process->client)
        return is_watchful(keeper) ? QUICK_ROUND_MS : keeper->unsettled ? EAGER_ROUND_MS : ROUND_MS;
    const double waited_ms = 1000 * (tx_monotonic_s() - keeper->waiting_since_s);
    return (int)TX_CLAMP(BACK_OFF * waited_ms, EAGER_ROUND_MS, ROUND_MS);
}

static void *keep(void *context)
{
    Keeper *keeper = context;
    /* The threads that libjack starts inherit this. */
    sigset_t signals;
    sigfillset(&signals);
    pthread_sigmask(SIG_SETMASK, &signals, NULL);
    pthread_setname_np(pthread_self(), "jack");
    jack_set_error_function(say_nothing);
    jack_set_info_function(say_nothing);

    while (!keeper->stopping) {
        keeper->busy_since_s = tx_monotonic_s();
        make_round(keeper);
        keeper->busy_since_s = 0;
        struct pollfd bell = {.fd = keeper->bell, .events = POLLIN};
        eventfd_t rings = 0;
        if (poll(&bell, 1, pause_ms(keeper)) > 0)
            eventfd_read(keeper->bell, &rings);
    }
    if (keeper->process->client)
        close_client(keeper);
    return NULL;
}

static void destroy(Keeper *keeper)
{
    if (keeper->bell >= 0)
        close(keeper->bell);
    pthread_mutex_destroy(&keeper->lock);
    patchbay_free(keeper->patchbay);
    free(keeper->new_wiring);
    free(keeper);
}

Keeper *keeper_start(Process *process, const Options *options, Wiring *wiring, Loop *loop)
{
    Keeper *keeper = calloc(1, sizeof *keeper);
    if (!keeper) {
        free(wiring);
        return NULL;
    }
    keeper->process = process;
    keeper->loop = loop;
    keeper->new_wiring = wiring;
    snprintf(keeper->name, sizeof keeper->name, "%s", options->name);
    keeper->absence = options->start_jack ? "it is not running yet"
                                          : "it is not running; start it, give --start-jack, or "
                                            "under PipeWire run textured through pw-jack";
    keeper->waiting_since_s = tx_monotonic_s();
    pthread_mutex_init(&keeper->lock, NULL);
    keeper->patchbay = patchbay_new(process, &keeper->server_gone);
    keeper->bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (keeper->patchbay && keeper->bell >= 0) {
        errno = pthread_create(&keeper->thread, NULL, keep, keeper);
        if (errno == 0)
            return keeper;
    }
    destroy(keeper);
    return NULL;
}

bool keeper_stop(Keeper *keeper)
{
    pthread_mutex_lock(&keeper->lock);
    keeper->loop = NULL;
    pthread_mutex_unlock(&keeper->lock);
    keeper->stopping = true;
    eventfd_write(keeper->bell, 1);
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += STOP_PATIENCE_S;
    if (pthread_timedjoin_np(keeper->thread, NULL, &deadline) != 0)
        return false;
    destroy(keeper);
    return true;
}

KeeperNews keeper_news(const Keeper *keeper)
{
    const double busy_since_s = keeper->busy_since_s;
    return (KeeperNews){
        .tried = keeper->tried,
        .open = keeper->open,
        .absent = keeper->absent,
        .load = keeper->load,
        .xruns = keeper->xruns,
        .busy_s = busy_since_s > 0 ? tx_monotonic_s() - busy_since_s : 0,
        .clock_offset_s = keeper->clock_offset_s,
    };
}

void keeper_rewire(Keeper *keeper, Wiring *wiring)
{
    free(atomic_exchange(&keeper->new_wiring, wiring));
    eventfd_write(keeper->bell, 1);
}

void keeper_reopen(Keeper *keeper)
{
    keeper->reopening = true;
    eventfd_write(keeper->bell, 1);
}

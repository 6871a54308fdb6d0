#include "daemon/audio/jack_client.h"

#include "base/name.h"
#include "daemon/audio/patchbay.h"
#include "daemon/linux.h"
#include "daemon/log.h"
#include "os/clock.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    ROUND_MS = 800,       /* between looks for a server, or at its load */
    QUICK_ROUND_MS = 20,  /* just after the graph has changed */
    EAGER_ROUND_MS = 100, /* just after the server has gone, when it is likeliest to return */
    STOP_PATIENCE_S = 2,
};

/* JACK tells of a change up to a cycle before its graph shows it. */
static const double WATCHFUL_FOR_S = 0.4;
/* Between the eager round and the usual one, each is this share of the time waited so far. */
static const double BACK_OFF = 0.25;
/* A jackd that is still starting refuses clients too. */
static const double JACKD_START_S = 3.0;
/* A jackd that is restarting must not find that PipeWire has taken its card for us. */
static const double JACKD_RETURN_S = 5.0;

struct JackClient {
    Process *process;
    Patchbay *patchbay;
    char name[TX_NAME_SIZE];
    bool starts_jackd;
    pthread_t thread;
    int wakeup;            /* cuts a round short */
    const char *complaint; /* the last one logged */
    int old_semaphores;    /* any that outlasted the last client, and do no harm */
    double watchful_until_s;
    double waiting_since_s;
    double absent_at_s;     /* the last look that found no server */
    double pipewire_from_s; /* when it may be joined */
    bool unsettled;         /* the patchbay wants another look */
    pthread_mutex_t lock;   /* guards the next two */
    Loop *loop;
    char device[DEVICE_NAME_SIZE];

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
    JackClient *jack = context;
    jack->server_gone = true;
    wakeup_signal(jack->wakeup);
}

static void on_explained_shutdown(jack_status_t status, const char *reason, void *context)
{
    (void)status;
    (void)reason;
    on_shutdown(context);
}

static int on_rate(jack_nframes_t rate_hz, void *context)
{
    JackClient *jack = context;
    jack->process->jack_rate_hz = (int)rate_hz;
    return 0;
}

static void on_freewheel(int starting, void *context)
{
    JackClient *jack = context;
    jack->process->freewheeling = starting != 0;
}

static int on_xrun(void *context)
{
    JackClient *jack = context;
    jack->xruns++;
    return 0;
}

static void note_change(JackClient *jack)
{
    if (!atomic_exchange(&jack->graph_changed, true))
        wakeup_signal(jack->wakeup);
}

static void on_port(jack_port_id_t port, int registered, void *context)
{
    (void)port;
    JackClient *jack = context;
    if (!registered)
        jack->port_went = true;
    note_change(jack);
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

static void wake_control(JackClient *jack)
{
    pthread_mutex_lock(&jack->lock);
    if (jack->loop)
        loop_wake(jack->loop);
    pthread_mutex_unlock(&jack->lock);
}

static void complain(JackClient *jack, const char *complaint)
{
    if (complaint != jack->complaint)
        log_warning("waiting for the JACK server \"%s\": %s", jackd_name(), complaint);
    jack->complaint = complaint;
}

static bool register_ports(Process *process)
{
    const int first_midi = process_midi_port(process, 0);
    for (int i = 0; i < process_midi_port(process, MIDI_PORTS); i++) {
        const bool is_output = process_port_is_output(process, i);
        const char *way = is_output ? "out" : "in";
        char name[16];
        if (i < first_midi)
            snprintf(name, sizeof name, "%s_%d", way,
                     1 + (is_output ? i : i - process->output_count));
        else
            snprintf(name, sizeof name, "midi_%s", way);
        process->ports[i] = process->lib->jack_port_register(
            process->client, name,
            i < first_midi ? JACK_DEFAULT_AUDIO_TYPE : JACK_DEFAULT_MIDI_TYPE,
            is_output ? JackPortIsOutput : JackPortIsInput, 0);
        if (!process->ports[i])
            return false;
    }
    return true;
}

static bool activate(JackClient *jack)
{
    const Libjack *lib = jack->process->lib;
    jack_client_t *client = jack->process->client;
    /* jackd calls the first of these two, and PipeWire only the second. */
    lib->jack_on_info_shutdown(client, on_explained_shutdown, jack);
    lib->jack_on_shutdown(client, on_shutdown, jack);
    lib->jack_set_sample_rate_callback(client, on_rate, jack);
    lib->jack_set_freewheel_callback(client, on_freewheel, jack);
    lib->jack_set_xrun_callback(client, on_xrun, jack);
    lib->jack_set_port_registration_callback(client, on_port, jack);
    lib->jack_set_port_connect_callback(client, on_connection, jack);
    on_rate(lib->jack_get_sample_rate(client), jack);
    return lib->jack_set_process_callback(client, process_cycle, jack->process) == 0 &&
           lib->jack_activate(client) == 0;
}

/* With its server gone, PipeWire 1.4.2's jack_client_close() frees the ports' buffers twice. */
static void release_pipewire_ports(const Process *process)
{
    if (!strstr(process->lib->jack_get_version_string(), "PipeWire"))
        return;
    process->lib->jack_deactivate(process->client);
    for (int i = 0; i < process_midi_port(process, MIDI_PORTS) && process->ports[i]; i++)
        process->lib->jack_port_unregister(process->client, process->ports[i]);
}

static void close_client(JackClient *jack)
{
    jack->open = false;
    jack->load = 0;
    jack->process->freewheeling = false;
    wake_control(jack);
    release_pipewire_ports(jack->process);
    jack->process->lib->jack_client_close(jack->process->client);
    if (jack->process->lib == &linked_libjack)
        jack->pipewire_from_s = tx_monotonic_s() + JACKD_RETURN_S;
    jack->process->client = NULL;
    memset(jack->process->ports, 0, sizeof jack->process->ports);
    jack->old_semaphores = count_stale_semaphores();
    jack->process->connected = false;
}

static void announce(const JackClient *jack)
{
    const Libjack *lib = jack->process->lib;
    jack_client_t *client = jack->process->client;
    log_info("joined JACK%s as \"%s\", at %u Hz with a buffer size of %u frames",
             lib == &linked_libjack ? "" : " on PipeWire", lib->jack_get_client_name(client),
             lib->jack_get_sample_rate(client), lib->jack_get_buffer_size(client));
}

/* Returns whether it found a server, even one that refuses. */
static bool try_library(JackClient *jack, const Libjack *lib, jack_status_t *status)
{
    lib->jack_set_error_function(say_nothing);
    lib->jack_set_info_function(say_nothing);
    jack->process->lib = lib;
    jack->process->client = lib->jack_client_open(jack->name, JackNoStartServer, status);
    return jack->process->client || !(*status & JackServerFailed) || jackd_process();
}

/* Leaves the client NULL, and returns why, if neither jackd nor PipeWire takes it. */
static const char *join_server(JackClient *jack, jack_status_t *status)
{
    bool found = try_library(jack, &linked_libjack, status);
    const bool offered =
        !found && tx_monotonic_s() >= jack->pipewire_from_s && pipewire_is_offered();
    if (offered && pipewire_libjack())
        found = try_library(jack, pipewire_libjack(), status);
    jack->absent = !found;
    if (found && tx_monotonic_s() - jack->absent_at_s < JACKD_START_S)
        return jack->complaint;
    if (found)
        return "it refuses new clients, as jackd does once its sound card has been unplugged; "
               "restart it";
    jack->absent_at_s = tx_monotonic_s();
    if (offered && !pipewire_libjack())
        return "PipeWire runs, but the package pipewire-jack is not installed";
    return jack->starts_jackd ? "it is not running yet"
                              : "it is not running; start jackd or PipeWire, or give --start-jack";
}

/* As of 1.9.21, jackd2's library ignores the news that another client has left while
 * jack_client_open() is still running, and keeps that client's semaphore. It then signals it in
 * place of whichever client next takes the same number, so that a client fed by ours never runs.
 * The cure is to open anew. */
static void open_client(JackClient *jack)
{
    Process *process = jack->process;
    jack->server_gone = jack->reopening = false;
    jack_status_t status = 0;
    const char *refusal = join_server(jack, &status);
    if (!process->client) {
        complain(jack, refusal);
        return;
    }
    /* Asked for an exact name, jackd does not say why it refuses. */
    const char *complaint = NULL;
    if (status & JackNameNotUnique)
        complaint = "another client has our name; end that one, or give another --name";
    else if (!register_ports(process))
        complaint = "it has no room for our ports; raise its --port-max";
    else if (count_stale_semaphores() > jack->old_semaphores)
        complaint = "another client left just as we joined; joining anew";
    else if (!activate(jack))
        complaint = "it would not activate our client";
    if (complaint) {
        complain(jack, complaint);
        close_client(jack);
        return;
    }
    jack->complaint = NULL;
    announce(jack);
    patchbay_restart(jack->patchbay);
    jack->graph_changed = true;
}

static bool is_watchful(const JackClient *jack)
{
    return jack->process->client && tx_monotonic_s() < jack->watchful_until_s;
}

static void note_device(JackClient *jack)
{
    const Device *device = patchbay_device(jack->patchbay);
    const char *name = *device->name ? device->name : "no device";
    if (strcmp(name, jack->device) == 0)
        return;
    if (device_missed(device))
        log_warning("playing on %s, until \"%s\" is there", name, device_missed(device));
    else
        log_info("playing on %s", name);
    pthread_mutex_lock(&jack->lock);
    snprintf(jack->device, sizeof jack->device, "%s", name);
    pthread_mutex_unlock(&jack->lock);
}

static void watch_client(JackClient *jack)
{
    const Libjack *lib = jack->process->lib;
    if (atomic_exchange(&jack->graph_changed, false))
        jack->watchful_until_s = tx_monotonic_s() + WATCHFUL_FOR_S;
    if (jack->unsettled || is_watchful(jack))
        jack->unsettled = patchbay_survey(jack->patchbay, atomic_exchange(&jack->port_went, false));
    note_device(jack);
    jack->load = TX_CLAMP(lib->jack_cpu_load(jack->process->client) / 100.0, 0, 1);

    /* If this thread was put aside between the readings, the last offset is the better one. */
    const double before_s = tx_monotonic_s();
    const double offset_s = before_s - (double)lib->jack_get_time() * 1e-6;
    if (tx_monotonic_s() - before_s < 1e-4 || !jack->open)
        jack->clock_offset_s = offset_s;

    jack->process->connected = true;
    if (!atomic_exchange(&jack->open, true))
        wake_control(jack);
}

static void make_round(JackClient *jack)
{
    const Process *process = jack->process;
    if (process->client && process->lib != &linked_libjack && jackd_process()) {
        log_info("leaving PipeWire, since jackd has started");
        jack->reopening = true;
    }
    if (process->client && (jack->server_gone || jack->reopening)) {
        if (jack->server_gone)
            log_warning("the JACK server has gone");
        jack->waiting_since_s = tx_monotonic_s();
        close_client(jack);
        return; /* a server that is going may still take a client, and hold it for seconds */
    }
    Wiring *wiring = atomic_exchange(&jack->new_wiring, NULL);
    if (wiring) {
        patchbay_rewire(jack->patchbay, wiring);
        jack->graph_changed = true;
        free(wiring);
    }
    if (!process->client)
        open_client(jack);
    if (process->client)
        watch_client(jack);
    if (!atomic_exchange(&jack->tried, true))
        wake_control(jack);
}

static int pause_ms(const JackClient *jack)
{
    if (jack->process->client)
        return is_watchful(jack) ? QUICK_ROUND_MS : jack->unsettled ? EAGER_ROUND_MS : ROUND_MS;
    const double waited_ms = 1000 * (tx_monotonic_s() - jack->waiting_since_s);
    return (int)TX_CLAMP(BACK_OFF * waited_ms, EAGER_ROUND_MS, ROUND_MS);
}

static void *run_thread(void *context)
{
    JackClient *jack = context;
    /* The threads that libjack starts inherit this. */
    sigset_t signals;
    sigfillset(&signals);
    pthread_sigmask(SIG_SETMASK, &signals, NULL);
    thread_set_name("jack");

    while (!jack->stopping) {
        jack->busy_since_s = tx_monotonic_s();
        make_round(jack);
        jack->busy_since_s = 0;
        struct pollfd wakeup = {.fd = jack->wakeup, .events = POLLIN};
        if (poll(&wakeup, 1, pause_ms(jack)) > 0)
            wakeup_clear(jack->wakeup);
    }
    if (jack->process->client)
        close_client(jack);
    return NULL;
}

static void destroy(JackClient *jack)
{
    if (jack->wakeup >= 0)
        close(jack->wakeup);
    pthread_mutex_destroy(&jack->lock);
    patchbay_free(jack->patchbay);
    free(jack->new_wiring);
    free(jack);
}

JackClient *client_start(Process *process, const Options *options, Wiring *wiring, Loop *loop)
{
    JackClient *jack = calloc(1, sizeof *jack);
    if (!jack) {
        free(wiring);
        return NULL;
    }
    jack->process = process;
    jack->loop = loop;
    jack->new_wiring = wiring;
    snprintf(jack->name, sizeof jack->name, "%s", options->name);
    jack->starts_jackd = options->start_jack;
    jack->waiting_since_s = tx_monotonic_s();
    pthread_mutex_init(&jack->lock, NULL);
    jack->patchbay = patchbay_new(process, &jack->server_gone, options->device);
    jack->wakeup = wakeup_open();
    if (jack->patchbay && jack->wakeup >= 0) {
        errno = pthread_create(&jack->thread, NULL, run_thread, jack);
        if (errno == 0)
            return jack;
    }
    destroy(jack);
    return NULL;
}

bool client_stop(JackClient *jack)
{
    pthread_mutex_lock(&jack->lock);
    jack->loop = NULL;
    pthread_mutex_unlock(&jack->lock);
    jack->stopping = true;
    wakeup_signal(jack->wakeup);
    if (!thread_join_within(jack->thread, STOP_PATIENCE_S))
        return false;
    destroy(jack);
    return true;
}

JackStatus client_status(const JackClient *jack)
{
    const double busy_since_s = jack->busy_since_s;
    return (JackStatus){
        .tried = jack->tried,
        .open = jack->open,
        .absent = jack->absent,
        .load = jack->load,
        .xruns = jack->xruns,
        .busy_s = busy_since_s > 0 ? tx_monotonic_s() - busy_since_s : 0,
        .clock_offset_s = jack->clock_offset_s,
    };
}

void client_device(JackClient *jack, char name[DEVICE_NAME_SIZE])
{
    pthread_mutex_lock(&jack->lock);
    memcpy(name, jack->device, sizeof jack->device);
    pthread_mutex_unlock(&jack->lock);
}

void client_rewire(JackClient *jack, Wiring *wiring)
{
    free(atomic_exchange(&jack->new_wiring, wiring));
    wakeup_signal(jack->wakeup);
}

void client_reopen(JackClient *jack)
{
    jack->reopening = true;
    wakeup_signal(jack->wakeup);
}

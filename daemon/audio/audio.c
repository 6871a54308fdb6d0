#include "daemon/audio/audio.h"

#include "base/value.h"
#include "daemon/audio/jack_client.h"
#include "daemon/log.h"
#include "os/clock.h"

#include <stdlib.h>
#include <unistd.h>

/* With no cycle for this long JACK is taken as frozen; with none for the next, our client as lost.
 */
static const double FROZEN_AFTER_S = 2.5;
static const double REOPEN_AFTER_S = 6.0;
/* No call to a healthy server takes this long. */
static const double STUCK_AFTER_S = 6.0;

/* Less than the five seconds after which a jackd whose driver has stopped gives up on a call. */
static const double STALLED_AFTER_S = 4.0;

/* How often to look while JACK runs, and while time has to be moved on by hand, as long as the loop
 * turns anyway. A loop at rest is woken less often. */
static const double LOOK_EVERY_S = 0.25;
static const double PACE_EVERY_S = 0.05;
static const double REST_S = 0.5;
static const double FREEWHEEL_TURN_S = 0.001;
/* A longer time between two looks was the whole machine's pause, and does not count. */
static const double LONGEST_STEP_S = 0.75;

static const double FIRST_ATTEMPT_PATIENCE_S = 3.0;
static const double FADE_OUT_PATIENCE_S = 0.5;
static const double REPORT_EVERY_S = 1.0;

typedef struct {
    Daemon *daemon;
    Process *process; /* outlives this, if a frozen server holds the client's thread at the end */
    JackClient *jack;
    bool running;
    bool open; /* at the last look, as is the next */
    unsigned cycles;
    double looked_s;
    double silent_s; /* since the last cycle of an open client */
    double origin_s; /* without JACK: when frame 0 would have been, on the monotonic clock */
    int refused_rate_hz;
    char device[DEVICE_NAME_SIZE];
    double reported_s;
    unsigned reported_xruns;
} Audio;

static Audio *audio_of(const Daemon *daemon)
{
    return daemon_service(daemon, &audio_service);
}

static JackStatus jack_status_of(const Audio *audio)
{
    return audio->jack ? client_status(audio->jack) : (JackStatus){0};
}

bool audio_running(const Daemon *daemon)
{
    return audio_of(daemon)->running;
}

bool audio_server_absent(const Daemon *daemon)
{
    return jack_status_of(audio_of(daemon)).absent;
}

bool audio_server_stalled(const Daemon *daemon)
{
    const Audio *audio = audio_of(daemon);
    return !audio->running && fmax(audio->silent_s, jack_status_of(audio).busy_s) > STALLED_AFTER_S;
}

const char *audio_fault(const Daemon *daemon)
{
    return jack_status_of(audio_of(daemon)).busy_s > STUCK_AFTER_S
               ? "a call to JACK does not return"
               : NULL;
}

Process *audio_process(const Daemon *daemon)
{
    return audio_of(daemon)->process;
}

TxFrames audio_frame_at(const Daemon *daemon, double time_s)
{
    const Audio *audio = audio_of(daemon);
    const double origin_s = audio->running
                                ? audio->process->origin_s + jack_status_of(audio).clock_offset_s
                                : audio->origin_s;
    return tx_frames(time_s - origin_s, audio->process->server_rate_hz);
}

static void follow_rate(Audio *audio)
{
    Process *process = audio->process;
    const int rate_hz = process->jack_rate_hz;
    if (rate_hz == 0 || rate_hz == process->server_rate_hz || rate_hz == audio->refused_rate_hz ||
        !process_take(process))
        return;
    TxError error;
    if (tx_server_set_rate(process->server, rate_hz, &error) == TX_OK) {
        process->server_rate_hz = rate_hz;
        process->tap = NULL; /* a file has one rate */
        process->gain = 0;
        audio->refused_rate_hz = 0;
    } else {
        log_error("silent, since JACK runs at %d Hz: %s", rate_hz, error.text);
        audio->refused_rate_hz = rate_hz;
    }
    process_release(process);
}

/* Glides, scores and timed bundles go on without JACK. */
static void pass_time(Audio *audio, double now_s, double step_s)
{
    Process *process = audio->process;
    if (!process_take(process))
        return;
    const int rate_hz = process->server_rate_hz;
    process_by_hand(process, (size_t)tx_frames(step_s, rate_hz));
    audio->origin_s = now_s - tx_seconds(tx_server_clock(process->server), rate_hz);
    process->gain = 0;
    process_release(process);
}

static void set_running(Audio *audio, bool running, bool open)
{
    if (running == audio->running)
        return;
    if (!running && open)
        log_warning("the JACK server has stopped calling for sound");
    audio->running = running;
    tx_server_publish(audio->daemon->server, "/status/audio");
}

static void publish_load(Audio *audio, JackStatus state, double now_s)
{
    if (!audio->running || now_s - audio->reported_s < REPORT_EVERY_S)
        return;
    audio->reported_s = now_s;
    tx_server_publish(audio->daemon->server, "/status/load");
    if (state.xruns != audio->reported_xruns)
        tx_server_publish(audio->daemon->server, "/status/xruns");
    audio->reported_xruns = state.xruns;
}

static void publish_device(Audio *audio)
{
    char device[DEVICE_NAME_SIZE] = "";
    if (audio->running)
        client_device(audio->jack, device);
    if (strcmp(device, audio->device) == 0)
        return;
    memcpy(audio->device, device, sizeof device);
    tx_server_publish(audio->daemon->server, "/status/device");
}

static void look(void *context)
{
    Audio *audio = context;
    const Process *process = audio->process;
    const JackStatus state = jack_status_of(audio);
    const double now_s = tx_monotonic_s();
    const double step_s = fmin(now_s - audio->looked_s, LONGEST_STEP_S);
    const bool in_step = process->jack_rate_hz == process->server_rate_hz;
    const unsigned cycles = process->cycles;
    const bool cycled = cycles != audio->cycles;
    audio->looked_s = now_s;
    audio->open = state.open;
    audio->cycles = cycles;
    audio->silent_s = cycled || !state.open ? 0 : audio->silent_s + step_s;

    const bool was_running = audio->running;
    const bool alive = cycled || (was_running && audio->silent_s < FROZEN_AFTER_S);
    follow_rate(audio);
    set_running(audio, state.open && alive && in_step, state.open && in_step);
    if (!audio->running && !(cycled && in_step))
        pass_time(audio, now_s, was_running ? 0 : step_s);
    if (audio->silent_s > REOPEN_AFTER_S) {
        client_reopen(audio->jack);
        audio->silent_s = 0;
    }
    publish_load(audio, state, now_s);
    publish_device(audio);
    const bool cycles_awaited = state.open && !audio->running;
    const bool sounds_by_hand = !audio->running && (process->monitor || process->tap);
    loop_between(audio->daemon->loop, audio->running ? LOOK_EVERY_S : PACE_EVERY_S,
                 cycles_awaited || sounds_by_hand ? PACE_EVERY_S : REST_S, look, audio);
}

static void turn(void *self, Daemon *daemon)
{
    Audio *audio = self;
    audio->process->updated_at = tx_server_clock(daemon->server);
    if (jack_status_of(audio).open != audio->open)
        loop_after(daemon->loop, 0, look, audio);
    else if (audio->process->freewheeling)
        loop_after(daemon->loop, FREEWHEEL_TURN_S, look, audio);
}

void audio_await(Daemon *daemon, double patience_s)
{
    Audio *audio = audio_of(daemon);
    for (const double end_s = tx_monotonic_s() + patience_s;
         !audio->running && tx_monotonic_s() < end_s;) {
        usleep(2000);
        look(audio);
    }
}

enum { AUDIO, DEVICE, LOAD, XRUNS };

static const TxParam params[] = {
    [AUDIO] = {.name = "audio",
               TX_REPORT,
               .signature = "s",
               .usage = "STATE",
               .help = "\"running\", or \"waiting\" while JACK is absent or frozen"},
    [DEVICE] = {.name = "device",
                TX_REPORT,
                .signature = "s",
                .usage = "NAME",
                .help = "The sound card, or the dummy driver; empty text while audio is waiting"},
    [LOAD] = {.name = "load",
              TX_REPORT,
              .maximum = 1,
              .signature = "f",
              .help = "JACK's DSP load, of all its clients together"},
    [XRUNS] = {.name = "xruns",
               TX_REPORT,
               .signature = "i",
               .usage = "COUNT",
               .help = "How many xruns JACK has had since the daemon started"},
};

static size_t report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    const Audio *audio = call->group->context;
    if (call->index == AUDIO)
        values[0] = tx_string(audio->running ? "running" : "waiting");
    else if (call->index == DEVICE)
        values[0] = tx_string(audio->device);
    else if (call->index == LOAD)
        values[0] = tx_float(jack_status_of(audio).load);
    else
        values[0] = tx_int(jack_status_of(audio).xruns);
    return 1;
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    Audio *audio = self;
    audio->daemon = daemon;
    audio->process = malloc(sizeof(Process));
    if (!audio->process)
        return tx_no_memory(error);
    /* Unlike calloc, this touches each page, so that the audio thread never faults one in. */
    explicit_bzero(audio->process, sizeof(Process));
    audio->process->server = daemon->server;
    audio->process->output_count = daemon->options.outputs;
    audio->process->input_count = daemon->options.inputs;
    audio->process->server_rate_hz = tx_server_runtime(daemon->server)->rate_hz;
    const TxAddressGroup group = {
        .address = "/status", {params, TX_COUNT(params)}, audio, .report = report};
    return tx_table_add(daemon->server, &group, error);
}

static TxStatus wire(const Audio *audio, Wiring **wiring, TxError *error)
{
    const Options *options = &audio->daemon->options;
    return wiring_new(&options->connect, options->no_connect, audio->process->output_count,
                      audio->process->input_count, wiring, error);
}

static TxStatus check(void *self, Daemon *daemon, TxError *error)
{
    (void)daemon;
    Wiring *wiring = NULL;
    const TxStatus status = wire(self, &wiring, error);
    free(wiring);
    return status;
}

static TxStatus start(void *self, Daemon *daemon, TxError *error)
{
    Audio *audio = self;
    Wiring *wiring = NULL;
    const TxStatus status = wire(audio, &wiring, error);
    if (status != TX_OK)
        return status;
    audio->jack = client_start(audio->process, &daemon->options, wiring, daemon->loop);
    if (!audio->jack)
        return tx_fail_errno(error, "JACK's thread");
    if (!loop_after(daemon->loop, 0, look, audio))
        return tx_no_memory(error);
    /* So that the ports exist by the first answer, and sounds are loaded at the right rate. */
    audio->looked_s = tx_monotonic_s();
    const double end_s = audio->looked_s + FIRST_ATTEMPT_PATIENCE_S;
    while (!jack_status_of(audio).tried && tx_monotonic_s() < end_s)
        usleep(1000);
    if (jack_status_of(audio).open)
        audio_await(daemon, FIRST_ATTEMPT_PATIENCE_S);
    return TX_OK;
}

static void reload(void *self, Daemon *daemon)
{
    (void)daemon;
    Audio *audio = self;
    Wiring *wiring = NULL;
    TxError error;
    if (wire(audio, &wiring, &error) == TX_OK)
        client_rewire(audio->jack, wiring);
    else
        log_error("the connections stay as they were: %s", error.text);
}

/* Until the fade's last buffer has been taken from our ports. */
static void fade_out(Audio *audio)
{
    const Process *process = audio->process;
    const double end_s = tx_monotonic_s() + FADE_OUT_PATIENCE_S;
    const TxFrames faded =
        tx_server_clock(process->server) + tx_frames(2 * PROCESS_FADE_S, process->server_rate_hz);
    while (tx_server_clock(process->server) < faded && tx_monotonic_s() < end_s)
        usleep(1000);
    const unsigned cycles = process->cycles;
    while (process->cycles - cycles < 3 && tx_monotonic_s() < end_s)
        usleep(1000);
}

static void stop(void *self, Daemon *daemon)
{
    (void)daemon;
    Audio *audio = self;
    if (!audio->jack)
        return;
    audio->process->leaving = true;
    if (audio->running)
        fade_out(audio);
    /* For good: if the server thaws, the callback must not touch what is about to be freed. */
    while (!process_take(audio->process))
        usleep(1000);
    if (!client_stop(audio->jack))
        audio->process = NULL;
    audio->jack = NULL;
    audio->running = false;
}

static void destroy(void *self)
{
    Audio *audio = self;
    free(audio->process);
}

const Service audio_service = {.size = sizeof(Audio),
                               .declare = declare,
                               .check = check,
                               .start = start,
                               .reload = reload,
                               .turn = turn,
                               .stop = stop,
                               .destroy = destroy};

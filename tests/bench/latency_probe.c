/* Usage: latency_probe UDP-PORT JACK-PORT TRIALS ADDRESS FIRST SECOND AHEAD
 *
 * Sends two values in turn to a daemon that plays a sound of steady power, and prints for each the
 * frames from its sending to the first frame whose power differs, both on JACK's own clock.
 * Unless AHEAD is 0, each goes in a bundle for that many seconds later, and counts from then.
 */
#include <jack/jack.h>
#include <lo/lo.h>
#include <math.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { SETTLE_US = 250000, PATIENCE_MS = 2000 };

/* A change of this share of the power, 0.04 dB, counts as the message's effect. */
#define THRESHOLD 0.01F

typedef struct {
    jack_client_t *client;
    jack_port_t *input;
    double ahead_s;
    float previous;
    float steady_power;
    atomic_bool armed;
    _Atomic jack_nframes_t changed_at;
} Probe;

/* The sound is a sine at a quarter of the rate, so any two frames in a row give its power. */
static int listen_for_change(jack_nframes_t frames, void *context)
{
    Probe *probe = context;
    const float *samples = jack_port_get_buffer(probe->input, frames);
    for (jack_nframes_t i = 0; i < frames; i++) {
        const float power = samples[i] * samples[i] + probe->previous * probe->previous;
        probe->previous = samples[i];
        if (!probe->armed) {
            probe->steady_power = power;
        } else if (fabsf(power - probe->steady_power) > THRESHOLD * probe->steady_power) {
            probe->changed_at = jack_last_frame_time(probe->client) + i;
            probe->armed = false;
        }
    }
    return 0;
}

static lo_timetag seconds_from_now(double seconds)
{
    lo_timetag now;
    lo_timetag_now(&now);
    const uint64_t later = ((uint64_t)now.sec << 32 | now.frac) + (uint64_t)(seconds * 0x1p32);
    return (lo_timetag){(uint32_t)(later >> 32), (uint32_t)later};
}

static bool run_trial(Probe *probe, lo_address daemon, const char *address, float value)
{
    probe->armed = true;
    const jack_nframes_t sent_at =
        jack_frame_time(probe->client) +
        (jack_nframes_t)(probe->ahead_s * jack_get_sample_rate(probe->client));
    if (probe->ahead_s > 0)
        lo_send_timestamped(daemon, seconds_from_now(probe->ahead_s), address, "f", value);
    else
        lo_send(daemon, address, "f", value);
    for (int waited_ms = 0; probe->armed && waited_ms < PATIENCE_MS; waited_ms++)
        usleep(1000);
    return !probe->armed && printf("%d\n", (int)(probe->changed_at - sent_at)) > 0;
}

int main(int argc, char **argv)
{
    static Probe probe;
    probe.client = argc == 8 ? jack_client_open("probe", JackNoStartServer, NULL) : NULL;
    if (!probe.client)
        return EXIT_FAILURE;
    probe.ahead_s = strtod(argv[7], NULL);
    probe.input =
        jack_port_register(probe.client, "in", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
    jack_set_process_callback(probe.client, listen_for_change, &probe);
    bool working =
        jack_activate(probe.client) == 0 && jack_connect(probe.client, argv[2], "probe:in") == 0;

    lo_address daemon = lo_address_new("127.0.0.1", argv[1]);
    lo_send(daemon, argv[4], "f", strtof(argv[6], NULL));
    for (long trial = 0; working && trial < strtol(argv[3], NULL, 10); trial++) {
        usleep(SETTLE_US + 397 * (unsigned)trial); /* so that they fall all over a period */
        working = run_trial(&probe, daemon, argv[4], strtof(argv[5 + trial % 2], NULL));
    }
    lo_address_free(daemon);
    jack_client_close(probe.client);
    return working ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* JACK's process callback and all that it touches: the daemon's only real-time code. */
#ifndef DAEMON_AUDIO_PROCESS_H
#define DAEMON_AUDIO_PROCESS_H

#include "base/buffer.h"
#include "base/ring.h"
#include "daemon/audio/libjack.h"
#include "daemon/midi/queue.h"

/* The outputs fade in when JACK comes, and out when the daemon ends, in this time. */
#define PROCESS_FADE_S 0.02

/* Our ports are the outputs, then the inputs, and then these. */
enum { MIDI_IN_PORT, MIDI_OUT_PORT, MIDI_PORTS };

typedef struct {
    TxServer *server;
    int output_count;
    int input_count;

    /* Of the client's thread. It changes the first three only while no client is active. */
    const Libjack *lib;
    jack_client_t *client;
    jack_port_t *ports[2 * TX_MAX_CHANNELS + MIDI_PORTS];
    atomic_int jack_rate_hz;
    atomic_bool connected;            /* the ports have had their first chance to be connected */
    atomic_bool freewheeling;         /* JACK runs as fast as it can, as for an export */
    atomic_uint midi_out_connections; /* ever made */

    /* The control thread's. */
    atomic_int server_rate_hz; /* while the two rates differ, the outputs are silent */
    atomic_bool leaving;
    _Atomic TxFrames updated_at; /* the clock, at the server's last update */
    TxRing *_Atomic tap;         /* takes a copy of the outputs, or is NULL */
    TxRing *_Atomic monitor;     /* the same for listeners, but nothing ever waits for it */

    /* Whoever sets this may run the server's clock and use `gain`. A frozen JACK can thaw at any
     * moment, so the control thread takes it too, even when there seems to be no callback. */
    atomic_bool taken;
    float gain;

    /* The callback's. */
    atomic_uint cycles;
    atomic_uint tap_lost_frames;
    _Atomic double origin_s; /* when, on JACK's clock, frame 0 would have been at today's pace */
    atomic_uint midi_lost;   /* messages for which `midi_in` had no room */

    /* Between the callback and the control thread. */
    MidiQueue midi_in;
    MidiQueue midi_out;
} Process;

/* The place of MIDI_IN_PORT or MIDI_OUT_PORT among our ports; for MIDI_PORTS, the number of all. */
static inline int process_midi_port(const Process *process, int which)
{
    return process->output_count + process->input_count + which;
}

static inline bool process_port_is_output(const Process *process, int port)
{
    return port < process->output_count || port == process_midi_port(process, MIDI_OUT_PORT);
}

static inline bool process_take(Process *process)
{
    return !atomic_exchange(&process->taken, true);
}

static inline void process_release(Process *process)
{
    atomic_store(&process->taken, false);
}

/* For the control thread, once it has taken the process, while JACK does not call: moves the clock
 * on, and makes the sound too if it is being recorded or listened to. */
void process_by_hand(Process *process, size_t frames);

/* A JackProcessCallback whose context is a Process. */
int process_cycle(jack_nframes_t frames, void *context);

#endif

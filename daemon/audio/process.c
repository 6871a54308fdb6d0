#include "daemon/audio/process.h"

#include "control/server.h"

#include <string.h>
#include <unistd.h>

/* How far a freewheeling JACK may run ahead of the control thread's last update. */
static const double FREEWHEEL_LEAD_S = 0.1;
enum { FREEWHEEL_NAP_US = 200, BY_HAND_FRAMES = 256 };

/* A status byte from here on is no channel's: clock, SysEx and the like. */
enum { MIDI_SYSTEM = 0xF0 };
/* About what a MIDI cable carries, so that no bridge's buffer overflows. */
enum { FRAMES_PER_MIDI_MESSAGE = 48 };

static bool may_wait(const Process *process)
{
    return process->freewheeling && !process->leaving;
}

/* Freewheeling is not real time: the sound must wait for its planning, or have gaps. */
static void await_control(const Process *process, int rate_hz)
{
    const TxFrames due = tx_server_clock(process->server) - tx_frames(FREEWHEEL_LEAD_S, rate_hz);
    while (may_wait(process) && process->updated_at < due)
        usleep(FREEWHEEL_NAP_US);
}

static void note_time(Process *process, int rate_hz)
{
    jack_nframes_t frame = 0;
    jack_time_t start_us = 0;
    jack_time_t next_us = 0;
    float cycle_us = 0;
    if (process->lib->jack_get_cycle_times(process->client, &frame, &start_us, &next_us,
                                           &cycle_us) == 0)
        process->origin_s =
            (double)start_us * 1e-6 - tx_seconds(tx_server_clock(process->server), rate_hz);
}

/* Freewheeling, the sound waits for the disk too. */
static void copy_to_tap(Process *process, const float *const *outputs, size_t frames)
{
    for (TxRing *tap; (tap = process->tap) && !tx_ring_write(tap, outputs, frames);) {
        if (!may_wait(process)) {
            process->tap_lost_frames += (unsigned)frames;
            return;
        }
        usleep(FREEWHEEL_NAP_US);
    }
}

static void copy_to_monitor(Process *process, const float *const *outputs, size_t frames)
{
    TxRing *monitor = process->monitor;
    if (monitor)
        tx_ring_write(monitor, outputs, frames);
}

void process_by_hand(Process *process, size_t frames)
{
    if (!process->monitor && !process->tap) {
        tx_server_process(process->server, NULL, NULL, frames);
        return;
    }
    float samples[TX_MAX_CHANNELS][BY_HAND_FRAMES];
    float *outputs[TX_MAX_CHANNELS];
    for (int i = 0; i < TX_MAX_CHANNELS; i++)
        outputs[i] = samples[i];
    for (size_t done = 0; done < frames; done += BY_HAND_FRAMES) {
        const size_t count = TX_MIN(frames - done, BY_HAND_FRAMES);
        tx_server_process(process->server, NULL, outputs, count);
        TxRing *tap = process->tap;
        if (tap && !tx_ring_write(tap, (const float *const *)outputs, count))
            process->tap_lost_frames += (unsigned)count;
        copy_to_monitor(process, (const float *const *)outputs, count);
    }
}

static void fade(Process *process, float *const *outputs, size_t frames, int rate_hz)
{
    const bool audible = process->connected && !process->leaving;
    if (audible && process->gain == 1)
        return;
    const float step = (float)((audible ? 1 : -1) / (PROCESS_FADE_S * rate_hz));
    for (size_t i = 0; i < frames; i++) {
        process->gain = TX_CLAMP(process->gain + step, 0, 1);
        for (int channel = 0; channel < process->output_count; channel++)
            outputs[channel][i] *= process->gain;
    }
}

static void *midi_buffer(const Process *process, int which, jack_nframes_t frames)
{
    return process->lib->jack_port_get_buffer(process->ports[process_midi_port(process, which)],
                                              frames);
}

static void receive_midi(Process *process, jack_nframes_t frames)
{
    void *buffer = midi_buffer(process, MIDI_IN_PORT, frames);
    const uint32_t count = buffer ? process->lib->jack_midi_get_event_count(buffer) : 0;
    const double time_s = tx_seconds(tx_server_clock(process->server), process->server_rate_hz);
    for (uint32_t i = 0; i < count; i++) {
        jack_midi_event_t event;
        MidiMessage message = {.time_s = time_s};
        if (process->lib->jack_midi_event_get(&event, buffer, i) != 0 || event.size == 0 ||
            event.size > sizeof message.bytes || event.buffer[0] >= MIDI_SYSTEM)
            continue;
        memcpy(message.bytes, event.buffer, event.size);
        message.size = (uint8_t)event.size;
        if (!midi_queue_push(&process->midi_in, message))
            process->midi_lost++;
    }
}

static void send_midi(Process *process, jack_nframes_t frames)
{
    void *buffer = midi_buffer(process, MIDI_OUT_PORT, frames);
    if (!buffer)
        return;
    process->lib->jack_midi_clear_buffer(buffer);
    MidiMessage message;
    for (jack_nframes_t frame = 0; frame < frames && midi_queue_pop(&process->midi_out, &message);
         frame += FRAMES_PER_MIDI_MESSAGE)
        process->lib->jack_midi_event_write(buffer, frame, message.bytes, message.size);
}

/* Returns false if the outputs have not been filled. */
static bool play(Process *process, float *const *buffers, size_t frames)
{
    const int rate_hz = process->server_rate_hz;
    if (rate_hz != process->jack_rate_hz)
        return false;
    await_control(process, rate_hz);
    note_time(process, rate_hz);
    const float *const *inputs = (const float *const *)buffers + process->output_count;
    tx_server_process(process->server, process->input_count ? inputs : NULL, buffers, frames);
    copy_to_tap(process, (const float *const *)buffers, frames);
    fade(process, buffers, frames, rate_hz);
    copy_to_monitor(process, (const float *const *)buffers, frames);
    return true;
}

int process_cycle(jack_nframes_t frames, void *context)
{
    Process *process = context;
    float *buffers[TX_COUNT(process->ports)] = {0};
    bool complete = true; /* PipeWire has no buffer for a port that is being set up */
    for (int i = 0; i < process->output_count + process->input_count; i++) {
        buffers[i] = process->lib->jack_port_get_buffer(process->ports[i], frames);
        complete = complete && buffers[i];
    }
    bool played = false;
    if (complete && process_take(process)) {
        receive_midi(process, frames);
        played = play(process, buffers, frames);
        process_release(process);
    }
    for (int i = 0; i < process->output_count && !played; i++) {
        if (buffers[i])
            memset(buffers[i], 0, frames * sizeof(float));
    }
    send_midi(process, frames);
    process->cycles++;
    return 0;
}

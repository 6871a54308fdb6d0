/* Usage: midi_device NAME physical|virtual
 *
 * A MIDI controller with an ear, as two JACK clients, so that the graph has no loop: NAME:out, and
 * NAME-back:in and NAME-back:ear. A line of input is a message in hexadecimal, "flood" to send
 * clock and SysEx from now on, or "echo" to send back all that comes. A line of output is "ready",
 * "midi HEX" for a message that has come, or "onset FRAMES PEAK" for the sound that has followed a
 * note.
 */
#include "daemon/midi/queue.h"

#include <jack/jack.h>
#include <jack/midiport.h>
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CLOCKS_PER_CYCLE = 500, SYSEX_BYTES = 4000, PEAK_FRAMES = 19200, LOOK_MS = 2 };

static const float AUDIBLE = 0.001F;

static struct {
    jack_client_t *sender, *receiver;
    jack_port_t *out, *in, *ear;
    MidiQueue to_send, received, echoes;
    atomic_bool flooding, echoing;
    enum { IDLE, AWAITING, MEASURING, MEASURED } _Atomic note;
    jack_nframes_t struck_at, heard_at;
    float peak;
} device;

static int send_cycle(jack_nframes_t frames, void *context)
{
    (void)context;
    void *buffer = jack_port_get_buffer(device.out, frames);
    jack_midi_clear_buffer(buffer);
    MidiMessage message;
    while (midi_queue_pop(&device.to_send, &message) || midi_queue_pop(&device.echoes, &message)) {
        jack_midi_event_write(buffer, 0, message.bytes, message.size);
        if (message.bytes[0] >> 4 == 9 && message.bytes[2] > 0 && device.note == IDLE) {
            device.struck_at = jack_last_frame_time(device.sender);
            device.peak = 0;
            device.note = AWAITING;
        }
    }
    static const uint8_t sysex[SYSEX_BYTES] = {0xF0, 0x7D, [SYSEX_BYTES - 1] = 0xF7};
    for (int i = 0; device.flooding && i < CLOCKS_PER_CYCLE; i++)
        jack_midi_event_write(buffer, 0, i ? &(uint8_t){0xF8} : sysex, i ? 1 : sizeof sysex);
    return 0;
}

static int receive_cycle(jack_nframes_t frames, void *context)
{
    (void)context;
    void *buffer = jack_port_get_buffer(device.in, frames);
    jack_midi_event_t event;
    for (uint32_t i = 0; jack_midi_event_get(&event, buffer, i) == 0 && event.size == 3; i++) {
        const MidiMessage message = {{event.buffer[0], event.buffer[1], event.buffer[2]}, 3, 0};
        if (device.echoing)
            midi_queue_push(&device.echoes, message);
        midi_queue_push(&device.received, message);
    }
    const float *samples = jack_port_get_buffer(device.ear, frames);
    for (jack_nframes_t i = 0; i < frames; i++) {
        const jack_nframes_t now = jack_last_frame_time(device.receiver) + i;
        if (device.note == AWAITING && fabsf(samples[i]) > AUDIBLE) {
            device.heard_at = now;
            device.note = MEASURING;
        }
        if (device.note != MEASURING)
            continue;
        device.peak = fmaxf(device.peak, fabsf(samples[i]));
        if (now - device.heard_at >= PEAK_FRAMES)
            device.note = MEASURED;
    }
    return 0;
}

static void obey(const char *line)
{
    const size_t size = strspn(line, "0123456789abcdef") / 2;
    MidiMessage message = {.size = (uint8_t)size};
    if (strcmp(line, "flood\n") == 0) {
        device.flooding = true;
    } else if (strcmp(line, "echo\n") == 0) {
        device.echoing = true;
    } else if (size <= sizeof message.bytes) {
        for (size_t i = 0; i < size; i++)
            message.bytes[i] = (uint8_t)(strtoul(line, NULL, 16) >> 8 * (size - 1 - i));
        midi_queue_push(&device.to_send, message);
    }
}

static void report(void)
{
    for (MidiMessage message; midi_queue_pop(&device.received, &message);)
        printf("midi %02x%02x%02x\n", message.bytes[0], message.bytes[1], message.bytes[2]);
    if (device.note == MEASURED) {
        printf("onset %u %g\n", device.heard_at - device.struck_at, device.peak);
        device.note = IDLE;
    }
    fflush(stdout);
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return EXIT_FAILURE;
    char back[64];
    snprintf(back, sizeof back, "%s-back", argv[1]);
    device.sender = jack_client_open(argv[1], JackNoStartServer, NULL);
    device.receiver = jack_client_open(back, JackNoStartServer, NULL);
    if (!device.sender || !device.receiver)
        return EXIT_FAILURE;
    const unsigned long kind = strcmp(argv[2], "physical") == 0 ? JackPortIsPhysical : 0;
    device.out = jack_port_register(device.sender, "out", JACK_DEFAULT_MIDI_TYPE,
                                    JackPortIsOutput | kind, 0);
    device.in = jack_port_register(device.receiver, "in", JACK_DEFAULT_MIDI_TYPE,
                                   JackPortIsInput | kind, 0);
    device.ear =
        jack_port_register(device.receiver, "ear", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
    jack_set_process_callback(device.sender, send_cycle, NULL);
    jack_set_process_callback(device.receiver, receive_cycle, NULL);
    if (jack_activate(device.sender) != 0 || jack_activate(device.receiver) != 0)
        return EXIT_FAILURE;

    puts("ready");
    setvbuf(stdin, NULL, _IONBF, 0);
    for (char line[16];; report()) {
        if (poll(&(struct pollfd){.events = POLLIN}, 1, LOOK_MS) <= 0)
            continue;
        if (!fgets(line, sizeof line, stdin))
            break;
        obey(line);
    }
    jack_client_close(device.receiver);
    jack_client_close(device.sender);
    return EXIT_SUCCESS;
}

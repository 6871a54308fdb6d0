/* The addresses under which MIDI appears to `map` and /learn, such as /midi/1/cc/7. */
#ifndef DAEMON_MIDI_ADDRESS_H
#define DAEMON_MIDI_ADDRESS_H

#include <stdbool.h>

enum { MIDI_CHANNELS = 16, MIDI_NUMBERS = 128, MIDI_ADDRESS_SIZE = 32 };

typedef enum {
    MIDI_CC,
    MIDI_NOTE,
    MIDI_PROGRAM,
    /* These have no number. */
    MIDI_BEND,
    MIDI_PRESSURE,
    MIDI_KEY,      /* the number of any note that begins */
    MIDI_VELOCITY, /* and its velocity */
    MIDI_KINDS,
} MidiKind;

typedef struct {
    MidiKind kind;
    int channel; /* from 0, though an address counts from 1 */
    int number;
} MidiControl;

enum { MIDI_CONTROLS = MIDI_KINDS * MIDI_CHANNELS * MIDI_NUMBERS };

/* Below MIDI_CONTROLS, and different for each control. */
static inline int midi_control_index(MidiControl control)
{
    return ((int)control.kind * MIDI_CHANNELS + control.channel) * MIDI_NUMBERS + control.number;
}

void midi_address_format(MidiControl control, char address[MIDI_ADDRESS_SIZE]);
/* Accepts just what the other writes. */
bool midi_address_parse(const char *address, MidiControl *control);

#endif

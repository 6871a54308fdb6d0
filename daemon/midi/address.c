#include "daemon/midi/address.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char stem[] = "/midi/";
static const char *const kind_names[MIDI_KINDS] = {"cc",       "note", "program", "bend",
                                                   "pressure", "key",  "velocity"};

static bool is_numbered(MidiKind kind)
{
    return kind < MIDI_BEND;
}

void midi_address_format(MidiControl control, char address[MIDI_ADDRESS_SIZE])
{
    snprintf(address, MIDI_ADDRESS_SIZE, is_numbered(control.kind) ? "%s%d/%s/%d" : "%s%d/%s", stem,
             control.channel + 1, kind_names[control.kind], control.number);
}

bool midi_address_parse(const char *address, MidiControl *control)
{
    if (strncmp(address, stem, strlen(stem)) != 0)
        return false;
    const long channel = strtol(address + strlen(stem), NULL, 10);
    const long number = strtol(strrchr(address, '/') + 1, NULL, 10);
    if (channel < 1 || channel > MIDI_CHANNELS || number < 0 || number >= MIDI_NUMBERS)
        return false;
    for (MidiKind kind = 0; kind < MIDI_KINDS; kind++) {
        char written[MIDI_ADDRESS_SIZE];
        *control = (MidiControl){kind, (int)channel - 1, (int)number};
        midi_address_format(*control, written);
        if (strcmp(written, address) == 0)
            return true;
    }
    return false;
}

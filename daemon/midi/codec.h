/* Turns MIDI messages into the moves of controls, and values into messages for motor faders and
 * lights. */
#ifndef DAEMON_MIDI_CODEC_H
#define DAEMON_MIDI_CODEC_H

#include "daemon/midi/address.h"
#include "daemon/midi/queue.h"

#include <stddef.h>

enum {
    MIDI_MAX_MOVES = 3,    /* from one message */
    MIDI_MAX_MESSAGES = 2, /* for one value */
    /* A controller N below this may have 14 bits, of which N plus this carries the lower seven. */
    MIDI_PAIRS = 32,
    MIDI_ECHOES = 1024,
};

typedef struct {
    MidiControl control;
    double value; /* from 0 to 1, but a key's is its number */
} MidiMove;

typedef struct {
    uint8_t upper;
    uint8_t lower;
    bool paired; /* it has shown that it has 14 bits */
} MidiPair;

/* Starts zeroed. */
typedef struct {
    MidiPair pairs[MIDI_CHANNELS][MIDI_PAIRS];
    MidiMessage previous[MIDI_CHANNELS];
    uint16_t shown[MIDI_CONTROLS]; /* one more than what each was last told, or 0 */
    MidiMessage sent[MIDI_ECHOES]; /* the latest, which a cable or a device may send back */
    size_t sent_count;             /* ever */
} MidiCodec;

/* The control that would be the lower half of a 14-bit controller, if the message is of one. */
bool midi_may_be_lower_half(MidiMessage message, MidiControl *control);

/* Takes any bytes, and returns the number of moves: none for an echo of what was encoded. Unless
 * `may_pair`, the message is not taken for a lower half. */
size_t midi_decode(MidiCodec *codec, MidiMessage message, bool may_pair,
                   MidiMove moves[MIDI_MAX_MOVES]);
/* Returns the number of messages: none if the control shows that value already, or can show none.
 */
size_t midi_encode(MidiCodec *codec, MidiMove move, double time_s,
                   MidiMessage messages[MIDI_MAX_MESSAGES]);
/* For a device that has just come, and shows nothing yet. */
void midi_forget_shown(MidiCodec *codec);

#endif

#include "daemon/midi/codec.h"

#include "base/common.h"

#include <math.h>
#include <string.h>

/* The upper half of a status byte. */
enum {
    NOTE_OFF = 0x80,
    NOTE_ON = 0x90,
    KEY_PRESSURE = 0xA0,
    CONTROL_CHANGE = 0xB0,
    PROGRAM_CHANGE = 0xC0,
    CHANNEL_PRESSURE = 0xD0,
    PITCH_BEND = 0xE0,
};

enum { TOP_7 = 127, TOP_14 = 16383, BEND_CENTRE = 8192 };

/* The halves of a 14-bit value are a millisecond apart, but may fall in two of JACK's cycles. No
 * hand gets from a fader to a button in this time. */
static const double PAIR_WITHIN_S = 0.03;
static const double ECHO_WITHIN_S = 0.1;

static int type_of(MidiMessage message)
{
    return message.bytes[0] & 0xF0;
}

static int channel_of(MidiMessage message)
{
    return message.bytes[0] & 0x0F;
}

static bool is_well_formed(MidiMessage message)
{
    const int type = type_of(message);
    const int size = type == PROGRAM_CHANGE || type == CHANNEL_PRESSURE ? 2 : 3;
    return type >= NOTE_OFF && type <= PITCH_BEND && message.size == size &&
           message.bytes[1] <= TOP_7 && message.bytes[2] <= TOP_7;
}

/* Some devices send a note of no velocity back as a note off. */
static bool is_same(MidiMessage sent, MidiMessage heard)
{
    if (type_of(heard) == NOTE_OFF)
        heard = (MidiMessage){.bytes = {(uint8_t)(NOTE_ON | channel_of(heard)), heard.bytes[1]}};
    return memcmp(sent.bytes, heard.bytes, sizeof sent.bytes) == 0;
}

/* Each message that was sent accounts for one echo, the oldest first. */
static bool take_echo(MidiCodec *codec, MidiMessage message)
{
    MidiMessage *oldest = NULL;
    for (size_t age = 1; age <= TX_MIN(codec->sent_count, MIDI_ECHOES); age++) {
        MidiMessage *sent = &codec->sent[(codec->sent_count - age) % MIDI_ECHOES];
        if (message.time_s - sent->time_s > ECHO_WITHIN_S)
            break;
        if (sent->time_s <= message.time_s && is_same(*sent, message))
            oldest = sent;
    }
    if (oldest)
        oldest->bytes[0] = 0;
    return oldest != NULL;
}

bool midi_may_be_lower_half(MidiMessage message, MidiControl *control)
{
    *control = (MidiControl){MIDI_CC, channel_of(message), message.bytes[1]};
    return type_of(message) == CONTROL_CHANGE && control->number / MIDI_PAIRS == 1;
}

static MidiMove decode_controller(MidiCodec *codec, MidiMessage message, bool may_pair)
{
    const int channel = channel_of(message);
    const int number = message.bytes[1];
    const uint8_t value = message.bytes[2];
    MidiPair *pair = &codec->pairs[channel][number % MIDI_PAIRS];
    if (number < MIDI_PAIRS) {
        /* Until the lower half comes, the nearest value: so a fader never seems to turn back. */
        if (value != pair->upper)
            pair->lower = value > pair->upper ? 0 : TOP_7;
        pair->upper = value;
    } else if (number < 2 * MIDI_PAIRS) {
        const MidiMessage previous = codec->previous[channel];
        const bool follows = type_of(previous) == CONTROL_CHANGE &&
                             previous.bytes[1] == number - MIDI_PAIRS &&
                             message.time_s - previous.time_s < PAIR_WITHIN_S;
        pair->paired = may_pair && (pair->paired || follows);
        pair->lower = value;
    }
    if (number >= 2 * MIDI_PAIRS || !pair->paired)
        return (MidiMove){{MIDI_CC, channel, number}, (double)value / TOP_7};
    return (MidiMove){{MIDI_CC, channel, number % MIDI_PAIRS},
                      (double)(pair->upper << 7 | pair->lower) / TOP_14};
}

/* There is one step fewer above the centre than below, and the centre is exactly a half. */
static double bend_steps(bool above)
{
    return 2.0 * (above ? TOP_14 - BEND_CENTRE : BEND_CENTRE);
}

static size_t decode(MidiCodec *codec, MidiMessage message, bool may_pair, MidiMove *moves)
{
    const int channel = channel_of(message);
    const int first = message.bytes[1];
    const int second = message.bytes[2];
    const int bend = (second << 7 | first) - BEND_CENTRE;
    switch (type_of(message)) {
    case CONTROL_CHANGE:
        moves[0] = decode_controller(codec, message, may_pair);
        return 1;
    case PROGRAM_CHANGE:
        moves[0] = (MidiMove){{MIDI_PROGRAM, channel, first}, 1};
        return 1;
    case KEY_PRESSURE:
    case CHANNEL_PRESSURE:
        moves[0] = (MidiMove){{MIDI_PRESSURE, channel, 0},
                              (double)message.bytes[message.size - 1] / TOP_7};
        return 1;
    case PITCH_BEND:
        moves[0] = (MidiMove){{MIDI_BEND, channel, 0}, 0.5 + bend / bend_steps(bend > 0)};
        return 1;
    default:
        break;
    }
    if (type_of(message) == NOTE_OFF || second == 0) {
        moves[0] = (MidiMove){{MIDI_NOTE, channel, first}, 0};
        return 1;
    }
    /* The key is first, so that what the note fires has its pitch. */
    moves[0] = (MidiMove){{MIDI_KEY, channel, 0}, first};
    moves[1] = (MidiMove){{MIDI_NOTE, channel, first}, (double)second / TOP_7};
    moves[2] = (MidiMove){{MIDI_VELOCITY, channel, 0}, (double)second / TOP_7};
    return 3;
}

size_t midi_decode(MidiCodec *codec, MidiMessage message, bool may_pair,
                   MidiMove moves[MIDI_MAX_MOVES])
{
    if (!is_well_formed(message) || take_echo(codec, message))
        return 0;
    const size_t count = decode(codec, message, may_pair, moves);
    codec->previous[channel_of(message)] = message;
    for (size_t i = 0; i < count; i++)
        codec->shown[midi_control_index(moves[i].control)] = 0;
    return count;
}

static MidiMessage message_of(int status, int first, int second, double time_s)
{
    return (MidiMessage){{(uint8_t)status, (uint8_t)first, (uint8_t)second}, 3, time_s};
}

size_t midi_encode(MidiCodec *codec, MidiMove move, double time_s,
                   MidiMessage messages[MIDI_MAX_MESSAGES])
{
    const MidiKind kind = move.control.kind;
    const int channel = move.control.channel;
    const int number = move.control.number;
    if ((kind != MIDI_CC && kind != MIDI_NOTE && kind != MIDI_BEND) || isnan(move.value))
        return 0;
    MidiPair *pair = &codec->pairs[channel][number % MIDI_PAIRS];
    const bool paired = kind == MIDI_CC && number < MIDI_PAIRS && pair->paired;
    const double share = TX_CLAMP(move.value, 0, 1);
    const int value =
        (int)lround(kind == MIDI_BEND ? BEND_CENTRE + (share - 0.5) * bend_steps(share > 0.5)
                                      : share * (paired ? TOP_14 : TOP_7));
    uint16_t *shown = &codec->shown[midi_control_index(move.control)];
    if (*shown == value + 1)
        return 0;
    *shown = (uint16_t)(value + 1);

    size_t count = 0;
    const int status = (kind == MIDI_NOTE ? NOTE_ON : CONTROL_CHANGE) | channel;
    if (kind == MIDI_BEND) {
        messages[count++] = message_of(PITCH_BEND | channel, value & TOP_7, value >> 7, time_s);
    } else if (paired) {
        *pair = (MidiPair){(uint8_t)(value >> 7), (uint8_t)(value & TOP_7), true};
        messages[count++] = message_of(status, number, pair->upper, time_s);
        messages[count++] = message_of(status, number + MIDI_PAIRS, pair->lower, time_s);
    } else {
        messages[count++] = message_of(status, number, value, time_s);
    }
    for (size_t i = 0; i < count; i++)
        codec->sent[codec->sent_count++ % MIDI_ECHOES] = messages[i];
    return count;
}

void midi_forget_shown(MidiCodec *codec)
{
    memset(codec->shown, 0, sizeof codec->shown);
}

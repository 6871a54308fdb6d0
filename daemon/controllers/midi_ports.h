/* The control thread's side of the MIDI ports, and /status/midi. */
#ifndef DAEMON_CONTROLLERS_MIDI_PORTS_H
#define DAEMON_CONTROLLERS_MIDI_PORTS_H

#include "daemon/daemon.h"
#include "daemon/midi/codec.h"

typedef struct {
    void *context;
    bool (*is_mapped)(void *context, const char *address);
    void (*moved)(void *context, const char *address, MidiMove move);
} MidiHandler;

/* Starts zeroed. */
typedef struct {
    Daemon *daemon;
    MidiHandler handler;
    MidiCodec codec;
    char address[MIDI_ADDRESS_SIZE]; /* of the last move, or empty */
    double value;
    unsigned lost;        /* as last logged */
    unsigned connections; /* of the output, as last seen */
    bool overflowed;      /* some feedback has found no room */
} MidiPorts;

TxStatus midi_ports_declare(MidiPorts *ports, Daemon *daemon, MidiHandler handler, TxError *error);

/* Hands over what has come. The audio thread makes no system call, and so cannot wake the loop:
 * while anything is `awaited`, this looks again every few milliseconds. */
void midi_ports_receive(MidiPorts *ports, bool awaited);
/* Sends feedback, if its address is a MIDI control's. */
void midi_ports_send(MidiPorts *ports, const TxMessage *message);
/* True once whenever every control has to be told its value, as when a device has come. */
bool midi_ports_take_refresh(MidiPorts *ports);

/* Each control is a sender of its own, and no peer. */
TxSender midi_sender(MidiControl control);

#endif

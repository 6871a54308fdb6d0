/* Where the options say that our ports are to be connected. */
#ifndef DAEMON_AUDIO_CONNECT_OPTION_H
#define DAEMON_AUDIO_CONNECT_OPTION_H

#include "base/buffer.h"
#include "base/option.h"

enum { PORT_NAME_SIZE = 512 }; /* more than jackd or PipeWire allows */

/* One word of --connect. */
typedef struct {
    bool is_input;
    bool is_midi;
    int number;        /* of our port, from 1; 0 for the next output */
    const char *other; /* points into the word */
} Destination;

/* Reads "CLIENT:PORT", alone or after "out_N=", "in_N=", "midi_in=" or "midi_out=". */
TxStatus destination_parse(const char *word, Destination *destination, TxError *error);

typedef struct {
    int port;                   /* ours, as Process counts them */
    char other[PORT_NAME_SIZE]; /* empty for the sound card's port of the same number, or all MIDI
                                   devices */
} Wire;

/* All connections that the options ask for, in one block to be freed with free(). */
typedef struct {
    size_t count;
    Wire wires[];
} Wiring;

/* For a client with the given ports. Fails if the options name a port beyond them. */
TxStatus wiring_new(const TxStrings *connect, bool no_connect, int outputs, int inputs,
                    Wiring **wiring, TxError *error);

#endif

/* Which device is "the sound card". jackd has one, but PipeWire offers all that are plugged in.
 * It calls JACK, and so belongs to the client's thread. */
#ifndef DAEMON_AUDIO_DEVICE_H
#define DAEMON_AUDIO_DEVICE_H

#include "daemon/audio/cards.h"
#include "daemon/audio/process.h"

/* For one direction. Set the first two, and zero the rest. */
typedef struct {
    bool plays;
    const char *wanted;               /* --device, or NULL */
    char preferred[DEVICE_NAME_SIZE]; /* the first that was chosen, to which it returns */
    bool only_stopgaps;               /* such as HDMI so far, and so none is preferred yet */
    char name[DEVICE_NAME_SIZE];      /* of the one that is chosen; empty for none */
} Device;

/* Chooses anew. Returns all devices' ports, the chosen device's first, to be given to jack_free();
 * or NULL if there are none. */
const char **device_choose(Device *device, const Process *process);
/* The name of the one that should be chosen and is away, or NULL. */
const char *device_missed(const Device *device);

/* Whether a MIDI port is ALSA's loop, which would send all feedback straight back. */
bool device_is_midi_through(const Process *process, const char *port);

#endif

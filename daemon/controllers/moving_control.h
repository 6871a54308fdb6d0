/* Tells a control that moves from a heartbeat, and guesses its ends from what it sends. */
#ifndef DAEMON_CONTROLLERS_MOVING_CONTROL_H
#define DAEMON_CONTROLLERS_MOVING_CONTROL_H

#include "daemon/controllers/mapping.h"

enum { MAX_WATCHED_CONTROLS = 64 };

typedef struct {
    uint64_t address_hash;
    uint64_t values_hash;
    double heard_s;
    int changes; /* since movement_restart() */
    Range sent;  /* the extremes of its last two messages */
    Range last;  /* and of its last */
} Control;

/* The controls that were heard last. Starts zeroed. */
typedef struct {
    Control controls[MAX_WATCHED_CONTROLS];
} Movement;

/* Notes a message. Returns its control, or NULL unless it holds numbers that are no repeat. */
const Control *movement_hear(Movement *movement, const TxMessage *message);
void movement_restart(Movement *movement);

/* Whether its ends can be told yet. A heartbeat and a MIDI fader both begin with 0 or 1. */
bool control_shows_travel(const Control *control);
/* The narrowest of the usual travels that holds both `known` and what it has sent. */
Range control_travel(const Control *control, Range known);

#endif

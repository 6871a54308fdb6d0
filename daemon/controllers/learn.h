/* /learn, and the mappings that it has made. Those are a setting, /learnt, and so are saved. */
#ifndef DAEMON_CONTROLLERS_LEARN_H
#define DAEMON_CONTROLLERS_LEARN_H

#include "daemon/controllers/moving_control.h"
#include "daemon/midi/codec.h"

/* Starts zeroed. */
typedef struct {
    TxServer *server;
    TxSetting *settings;
    Mappings mappings;
    Mapping pending; /* waits for its control */
    TxFrames until;  /* when it stops waiting */
    Movement movement;
    Mapping latest; /* that was learnt; its travel may yet widen */
    TxFrames widening_until;
} Learning;

TxStatus learning_declare(Learning *learning, TxServer *server, TxError *error);
void learning_clear(Learning *learning);

/* Shows it any message from a peer. */
void learning_hear(Learning *learning, const TxMessage *message);
/* A MIDI control has known ends, and so is learnt from its first move. */
void learning_hear_midi(Learning *learning, MidiMove move);
bool learning_is_waiting(const Learning *learning);

#endif

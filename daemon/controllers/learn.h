/* /learn, and the mappings that it has made. Those are a setting, /learnt, and so are saved. */
#ifndef DAEMON_CONTROLLERS_LEARN_H
#define DAEMON_CONTROLLERS_LEARN_H

#include "daemon/controllers/movement.h"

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

#endif

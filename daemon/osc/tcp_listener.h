/* Takes TCP connections on a port of each --bind address. */
#ifndef DAEMON_OSC_TCP_LISTENER_H
#define DAEMON_OSC_TCP_LISTENER_H

#include "daemon/daemon.h"
#include "daemon/osc/network.h"

/* Takes over the descriptor, which never blocks and finds out by itself if its peer has died. */
typedef void Accepted(void *context, int descriptor, const NetAddress *address);

/* Fill in the first three, and zero the rest. */
typedef struct {
    Daemon *daemon;
    Accepted *accepted;
    void *context;
    Listeners listeners;
} Acceptor;

/* `option` names the option that would choose another port. Close it whatever the result. */
TxStatus acceptor_open(Acceptor *acceptor, int port, const char *option, TxError *error);
void acceptor_close(Acceptor *acceptor);

#endif

/* Takes TCP connections on a port of each --bind address. */
#ifndef DAEMON_OSC_TCP_LISTENER_H
#define DAEMON_OSC_TCP_LISTENER_H

#include "daemon/daemon.h"
#include "daemon/osc/network.h"

/* To one port. */
enum {
    MAX_CONNECTIONS = 128,
    MAX_CONNECTIONS_OF_OTHER_HOSTS = 96, /* so that they cannot lock this machine's users out */
};

/* Takes over the descriptor, which never blocks and finds out by itself if its peer has died. */
typedef void Accepted(void *context, int descriptor, const NetAddress *address);

/* Fill in the first three, and zero the rest. */
typedef struct {
    Daemon *daemon;
    Accepted *accepted;
    void *context;
    Listeners listeners;
} TcpListener;

/* `option` names the option that would choose another port. Close it whatever the result. */
TxStatus tcp_listener_open(TcpListener *server_socket, int port, const char *option,
                           TxError *error);
void tcp_listener_close(TcpListener *server_socket);

#endif

/* The daemon is a server, one poll loop, and a list of services that join the two to the world. */
#ifndef DAEMON_DAEMON_H
#define DAEMON_DAEMON_H

#include "control/server.h"
#include "daemon/config/options.h"
#include "daemon/loop.h"

typedef struct Daemon Daemon;
typedef struct Peer Peer;

/* One part of the daemon. Its functions run on the control thread, for each service in the order of
 * the list in main.c. Those that it does not need are NULL. `self` is `size` bytes that start
 * zeroed and outlive the server, so groups and listeners may point at them. */
typedef struct {
    size_t size;
    /* May set options that the command line has left open. Called before there is a server, and
     * with fresh options before each reload, which a failure calls off. */
    TxStatus (*configure)(void *self, Options *options, TxError *error);
    /* Adds addresses and listeners, and touches nothing outside the process. */
    TxStatus (*declare)(void *self, Daemon *daemon, TxError *error);
    /* Takes the place of `start` under --check. */
    TxStatus (*check)(void *self, Daemon *daemon, TxError *error);
    /* Runs before the loop does, so it may wait. A failure ends the daemon. */
    TxStatus (*start)(void *self, Daemon *daemon, TxError *error);
    /* Asked on each turn after SIGHUP. The reload waits until all have said yes on one turn, so
     * that files can be read by a worker. */
    bool (*prepare_reload)(void *self, Daemon *daemon);
    /* After SIGHUP, with the new options in force. */
    void (*reload)(void *self, Daemon *daemon);
    /* Sees each message from a peer as it arrives, and returns true to keep it from the server.
     * `frame` is when it is due, as peer_ask() takes it. */
    bool (*intercept)(void *self, Peer *peer, TxFrames frame, const TxMessage *message);
    /* After each turn of the loop and update of the server. In reverse order, so that the sockets
     * send what the others have to say. Keep it cheap, and set a timer for what must be on time. */
    void (*turn)(void *self, Daemon *daemon);
    /* In reverse order, if `start` was reached, even if it failed. The server still exists. */
    void (*stop)(void *self, Daemon *daemon);
    /* Frees what is left, once the server has gone. Always called. */
    void (*destroy)(void *self);
} Service;

struct Daemon {
    Options options;
    Loop *loop;
    TxServer *server;
    bool quitting;
    const Service *const *services; /* ends with NULL */
    size_t service_count;
    size_t started_count;
    void **selves; /* one for each service */
};

/* Takes over `options`, lets the services configure them, and makes the server and its table.
 * Call daemon_close() whatever the result. */
TxStatus daemon_open(Daemon *daemon, const Service *const *services, Options *options,
                     TxError *error);
void daemon_close(Daemon *daemon);

TxStatus daemon_check(Daemon *daemon, TxError *error);
TxStatus daemon_start(Daemon *daemon, TxError *error);
/* Updates the server, then waits for something to happen and deals with it. */
void daemon_turn(Daemon *daemon);
bool daemon_prepare_reload(Daemon *daemon);
/* Takes over `options`, fresh from the command line. A failure leaves everything as it was. */
TxStatus daemon_reload(Daemon *daemon, Options *options, TxError *error);

/* The `self` of a listed service. */
void *daemon_service(const Daemon *daemon, const Service *service);
/* Whether a service has taken the message for itself. */
bool daemon_intercept(Daemon *daemon, Peer *peer, TxFrames frame, const TxMessage *message);

#endif

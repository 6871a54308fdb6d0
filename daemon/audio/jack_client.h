/* The thread that opens, watches and reopens the JACK client. Any call to a frozen server waits for
 * ever, so no other thread of ours makes one. */
#ifndef DAEMON_AUDIO_JACK_CLIENT_H
#define DAEMON_AUDIO_JACK_CLIENT_H

#include "daemon/audio/connect_option.h"
#include "daemon/audio/process.h"
#include "daemon/loop.h"

typedef struct Keeper Keeper;

typedef struct {
    bool tried;  /* the first attempt to open a client is over */
    bool open;   /* a client is active, and its ports have been connected */
    bool absent; /* the last attempt found no server */
    double load; /* of the whole graph, from 0 to 1 */
    unsigned xruns;
    double busy_s;         /* for how long it has been inside a call to JACK */
    double clock_offset_s; /* from JACK's clock to that of tx_monotonic_s() */
} KeeperNews;

/* Takes over `wiring`, and wakes the loop when a client comes or goes. Sets errno on failure. */
Keeper *keeper_start(Process *process, const Options *options, Wiring *wiring, Loop *loop);
/* Waits a moment for the client to close. Returns false if JACK holds the thread, which then may
 * still use the process, but never again the loop. */
bool keeper_stop(Keeper *keeper);

/* These never wait. */
KeeperNews keeper_news(const Keeper *keeper);
void keeper_rewire(Keeper *keeper, Wiring *wiring);
/* Has the client closed and opened anew. */
void keeper_reopen(Keeper *keeper);

#endif

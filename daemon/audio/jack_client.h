/* The thread that opens, watches and reopens the JACK client. Any call to a frozen server waits for
 * ever, so no other thread of ours makes one. */
#ifndef DAEMON_AUDIO_JACK_CLIENT_H
#define DAEMON_AUDIO_JACK_CLIENT_H

#include "daemon/audio/cards.h"
#include "daemon/audio/connect_option.h"
#include "daemon/audio/process.h"
#include "daemon/daemon.h"

typedef struct JackClient JackClient;

typedef struct {
    bool tried;  /* the first attempt to open a client is over */
    bool open;   /* a client is active, and its ports have been connected */
    bool absent; /* the last attempt found no server */
    double load; /* of the whole graph, from 0 to 1 */
    unsigned xruns;
    double busy_s;         /* for how long it has been inside a call to JACK */
    double clock_offset_s; /* from JACK's clock to that of tx_monotonic_s() */
} JackStatus;

/* Takes over `wiring`, and wakes the loop when a client comes or goes. Sets errno on failure. */
JackClient *client_start(Process *process, const Options *options, Wiring *wiring, Loop *loop);
/* Waits a moment for the client to close. Returns false if JACK holds the thread, which then may
 * still use the process, but never again the loop. */
bool client_stop(JackClient *jack);

/* These never wait. */
JackStatus client_status(const JackClient *jack);
/* What the outputs last played on. */
void client_device(JackClient *jack, char name[DEVICE_NAME_SIZE]);
void client_rewire(JackClient *jack, Wiring *wiring);
/* Has the client closed and opened anew. */
void client_reopen(JackClient *jack);

#endif

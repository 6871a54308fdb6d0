#include "daemon/supervision.h"

#include "base/common.h"
#include "daemon/audio/audio.h"
#include "daemon/log.h"

#ifdef HAVE_SYSTEMD
#include <systemd/sd-daemon.h>
#endif

/* Feeds within one of the watchdog's intervals, so that a late one does no harm. */
enum { FEEDS_PER_INTERVAL = 3 };

typedef struct {
    Daemon *daemon;
    double feed_every_s;
    bool starving;
    bool told_running;
} Supervision;

void supervision_notify(const char *state)
{
#ifdef HAVE_SYSTEMD
    sd_notify(0, state);
#else
    (void)state;
#endif
}

/* 0 without a watchdog. */
static double watchdog_interval_s(void)
{
    uint64_t microseconds = 0;
#ifdef HAVE_SYSTEMD
    sd_watchdog_enabled(0, &microseconds);
#endif
    return (double)microseconds * 1e-6;
}

/* That this runs at all vouches for the control thread. */
static void feed_watchdog(void *context)
{
    Supervision *supervision = context;
    const char *fault = audio_fault(supervision->daemon);
    if (!fault)
        supervision_notify("WATCHDOG=1");
    else if (!supervision->starving)
        log_error("%s; the watchdog goes unfed until that ends", fault);
    supervision->starving = fault != NULL;
    loop_after(supervision->daemon->loop, supervision->feed_every_s, feed_watchdog, supervision);
}

static void tell_status(Supervision *supervision, bool running)
{
    supervision->told_running = running;
    supervision_notify(running ? "STATUS=Running" : "STATUS=Waiting for JACK");
}

static const TxParam params[] = {
    {.name = "quit", TX_COMMAND, TX_GUARDED | TX_TRUSTED, .help = "Fades out and ends the daemon"},
};

static TxStatus run_quit(const TxCall *call, TxError *error)
{
    (void)error;
    Daemon *daemon = call->group->context;
    daemon->quitting = true;
    return TX_OK;
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    (void)self;
    const TxAddressGroup group = {
        .address = "/", {params, TX_COUNT(params)}, daemon, .run = run_quit};
    return tx_table_add(daemon->server, &group, error);
}

static TxStatus start(void *self, Daemon *daemon, TxError *error)
{
    Supervision *supervision = self;
    supervision->daemon = daemon;
    supervision->feed_every_s = watchdog_interval_s() / FEEDS_PER_INTERVAL;
    if (supervision->feed_every_s > 0 && !loop_after(daemon->loop, 0, feed_watchdog, supervision))
        return tx_no_memory(error);
    supervision_notify("READY=1");
    tell_status(supervision, audio_running(daemon));
    return TX_OK;
}

static void turn(void *self, Daemon *daemon)
{
    Supervision *supervision = self;
    if (audio_running(daemon) != supervision->told_running)
        tell_status(supervision, !supervision->told_running);
}

static void stop(void *self, Daemon *daemon)
{
    (void)self;
    (void)daemon;
    supervision_notify("STOPPING=1");
}

const Service supervision_service = {
    .size = sizeof(Supervision), .declare = declare, .start = start, .turn = turn, .stop = stop};

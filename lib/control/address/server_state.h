/* What a server holds to take messages in time. It is for this folder, and for the files that put a
 * server together. Voices, corpora, scores and scenes are the contexts of their address groups. */
#ifndef TX_CONTROL_ADDRESS_SERVER_STATE_H
#define TX_CONTROL_ADDRESS_SERVER_STATE_H

#include "base/array.h"
#include "base/ring.h"
#include "mix/mixer.h"
#include "os/path.h"
#include "runtime/runtime.h"

struct TxServer {
    TxOptions options;
    TxRuntime runtime;
    TxAccess *access;
    double plan_ahead_s;

    /* Shared with the audio thread. */
    TxMixer *mixer;
    TxRing *input_ring;
    _Atomic TxFrames buffer_frames; /* of its latest call */

    /* timebase.c */
    _Atomic TxFrames now;
    int holds;
    TX_ARRAY(struct TxTimer) timers;

    /* table.c */
    struct TxTableEntry *groups;
    _Atomic size_t group_count;

    /* listeners.c */
    TX_ARRAY(struct TxListener) listeners;
    TX_ARRAY(struct TxGlide) glides;
    bool score_acts; /* what changes now is a score's doing */
    uint64_t grains_begun;
    uint64_t starved; /* grains that stood in for unfinished sound */
    TxStatus fault;   /* offline, the first failure that no call has returned yet */
    TxError fault_error;

    /* async_commands.c */
    TX_ARRAY(struct TxAsyncCommand *) async; /* in the order asked */
    uint64_t async_added;

    /* bundle_queue.c */
    struct TxBundleQueue *bundles;

    /* modulation.c */
    TxFrames extend_at;

    /* update.c */
    TxFrames planned_at;     /* when the voices last planned, live */
    TxFrames glides_told_at; /* when listeners last heard of glides */
    TxFrames metered_at;     /* and of levels and progress */
};

#endif

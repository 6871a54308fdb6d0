/* What the project's programs ask of a server, beyond textured.h. All for the control thread. */
#ifndef TX_CONTROL_SERVER_H
#define TX_CONTROL_SERVER_H

#include "control/address/async_commands.h"
#include "control/address/dispatch.h"
#include "control/address/listeners.h"

/* Takes effect for work that starts afterwards. Zero takes the default. */
typedef struct {
    const char *const *media; /* where relative paths lead, and all that other hosts may read */
    size_t media_count;
    size_t memory_bytes;  /* for corpora; half of the machine's */
    uint64_t cache_bytes; /* on disk */
    double plan_ahead_s;
} TxServerLimits;

/* Half of the machine's memory, in bytes. */
size_t tx_default_memory(void);

TxStatus tx_server_configure(TxServer *server, const TxServerLimits *limits, TxError *error);

/* As tx_server_send_at(), for any sender. If a live server has not planned for a while, as under a
 * flood of messages, it does so first. */
TxStatus tx_server_ask_at(TxServer *server, TxSender sender, TxFrames frame,
                          const TxMessage *messages, size_t count, TxError *error);

/* For each step of long work on the control thread, such as checking a large config: if a live
 * server has not planned for a while, it does so now. Changes made so far then take effect. It
 * handles no message and ends no command, and while a message is being handled it does nothing. */
void tx_server_keep_up(TxServer *server);

/* The waiting part of tx_server_render(), for a caller who wants to show progress: TX_PENDING
 * after about `seconds`, and TX_OK once `frames` more can be rendered without waiting. */
TxStatus tx_server_prepare(TxServer *server, size_t frames, double seconds, TxError *error);

/* Has the clock of a new server start at `frame`. */
void tx_server_start_at(TxServer *server, TxFrames frame);
/* The frame that tx_server_process() will put out next. Any thread, the audio thread too. */
TxFrames tx_server_clock(const TxServer *server);

#endif

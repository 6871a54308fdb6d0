/* The one owner of a server's `now`: the frame at which the message in hand takes effect. It is the
 * first frame that the mixer has not begun, or a later one while something timed is applied early.
 */
#ifndef TX_CONTROL_ADDRESS_TIMEBASE_H
#define TX_CONTROL_ADDRESS_TIMEBASE_H

#include "base/error.h"
#include "mix/mixer.h"
#include "runtime/runtime.h"

const TxRuntime *tx_server_runtime(const TxServer *server);
TxMixer *tx_server_mixer(const TxServer *server);
/* Seconds as frames at the server's rate. */
TxFrames tx_server_frames(const TxServer *server, double seconds);

TxFrames tx_time_now(const TxServer *server);
/* Moves to `frame`, or to the mixer's next frame if that is later. */
void tx_time_move_to(TxServer *server, TxFrames frame);
/* Moves to the mixer's next frame, unless time is held. */
void tx_time_catch_up(TxServer *server);
/* Sets the clock of a new mixer, and moves there. */
void tx_time_start_at(TxServer *server, TxFrames frame);
/* Messages between these two calls share their frame. They nest, and the first returns how deep. */
int tx_time_hold(TxServer *server);
void tx_time_release(TxServer *server);

/* Many programs send all their values on every frame that they draw. Notes in `*until` that a
 * message has come now, and returns whether it follows the last one as closely as that. */
bool tx_time_is_resent(const TxServer *server, TxFrames *until);

/* Something that acts by itself, such as a score. */
typedef struct TxTimer {
    void *context;
    TxFrames (*due)(const void *context); /* when it acts next, or TX_NEVER */
    void (*step)(void *context);          /* acts, and so moves that frame on */
} TxTimer;

/* For the life of the server. Timers that are due together act in the order in which they came. */
TxStatus tx_timer_add(TxServer *server, TxTimer timer, TxError *error);
TxFrames tx_timers_due(const TxServer *server);
/* Moves to that frame, and takes every step that is due there. Returns how many. */
int tx_timers_step(TxServer *server);

#endif

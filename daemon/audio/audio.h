/* The control thread's side of JACK: follows its rate, notices when it stops, lets time pass
 * without it, and tells of it under /status. */
#ifndef DAEMON_AUDIO_AUDIO_H
#define DAEMON_AUDIO_AUDIO_H

#include "daemon/audio/process.h"
#include "daemon/daemon.h"

extern const Service audio_service;

/* Whether JACK is calling for sound. */
bool audio_running(const Daemon *daemon);
/* Whether the last look for a JACK server found none. */
bool audio_server_absent(const Daemon *daemon);
/* Whether a server is there that has done nothing for seconds, as when its card was unplugged. */
bool audio_server_stalled(const Daemon *daemon);
/* What is wrong that no wait is likely to mend, or NULL. The lack of a server is no such fault. */
const char *audio_fault(const Daemon *daemon);
/* Before the loop runs: waits until JACK calls for sound, or for `patience_s` at most. */
void audio_await(Daemon *daemon, double patience_s);

/* The frame that is put out at a time on the clock of tx_monotonic_s(). */
TxFrames audio_frame_at(const Daemon *daemon, double time_s);

Process *audio_process(const Daemon *daemon);

#endif

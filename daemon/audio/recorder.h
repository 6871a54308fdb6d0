/* /record: the outputs, written to a file by a thread of its own. */
#ifndef DAEMON_AUDIO_RECORDER_H
#define DAEMON_AUDIO_RECORDER_H

#include "daemon/daemon.h"

extern const Service recorder_service;

#endif

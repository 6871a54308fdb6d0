/* /corpus/C/capture: makes a corpus of what the inputs have just heard. */
#ifndef DAEMON_AUDIO_CAPTURE_H
#define DAEMON_AUDIO_CAPTURE_H

#include "daemon/daemon.h"

extern const Service capture_service;

#endif

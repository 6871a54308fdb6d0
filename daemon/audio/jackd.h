/* For --start-jack: runs jackd whenever no server does, on the first sound card or else on the
 * dummy driver. It is a process of its own, since embedding the server breaks ordinary clients. */
#ifndef DAEMON_AUDIO_JACKD_H
#define DAEMON_AUDIO_JACKD_H

#include "daemon/daemon.h"

extern const Service jackd_service;

#endif

/* --check: a dry run of the config, its scenes and its score, on a server that never sounds. */
#ifndef DAEMON_CONFIG_CHECK_H
#define DAEMON_CONFIG_CHECK_H

#include "config/config.h"
#include "daemon/daemon.h"

#include <limits.h>

/* Starts zeroed, and must outlive the server. */
typedef struct {
    TxServer *server;
    char place[PATH_MAX + 32]; /* of what is being tried */
    int faults;
} DryRun;

/* Loads every file, and logs each fault with its place. It fails if there was one. */
TxStatus config_check(DryRun *dry_run, Daemon *daemon, const TxConfig *config, TxError *error);

#endif

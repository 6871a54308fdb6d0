/* --config: its `server` keys as options, its other keys as settings, --check and SIGHUP. */
#ifndef DAEMON_CONFIG_CONFIG_H
#define DAEMON_CONFIG_CONFIG_H

#include "config/config.h"
#include "daemon/daemon.h"

/* It reads and checks the config, and applies edits. The state service applies it at the start. */
extern const Service config_service;

/* For a service's `declare`: gives it a key at the top of the config. */
TxStatus config_claim(Daemon *daemon, const TxSection *section, TxError *error);

const TxSchema *config_schema(const Daemon *daemon);
/* Empty without --config. */
const TxConfig *config_in_force(const Daemon *daemon);

/* Drops the entries that the options overrule. */
void config_drop_overruled(const Options *options, TxSnapshot *entries);

#endif

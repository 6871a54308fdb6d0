/* Configs and saved states in a program other than the daemon. */
#ifndef TX_CONFIG_HOSTED_H
#define TX_CONFIG_HOSTED_H

#include "config/config.h"

/* Checks a config that has been read, and puts it in force as tx_config_revert() does, without the
 * sections that are the daemon's alone. `left_out` is an address to ignore, or NULL. */
TxStatus tx_config_host(TxServer *server, TxConfig *config, unsigned flags, const char *left_out,
                        TxError *error);

#endif

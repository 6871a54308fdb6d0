/* Reads the config's `map`. */
#ifndef DAEMON_CONTROLLERS_MAP_CONFIG_H
#define DAEMON_CONTROLLERS_MAP_CONFIG_H

#include "daemon/controllers/mapping.h"
#include "yaml/node.h"

/* Adds to `mappings`, which the caller clears in any case. `section` may be NULL. */
TxStatus map_section_read(TxServer *server, const TxNode *section, Mappings *mappings,
                          TxError *error);

#endif

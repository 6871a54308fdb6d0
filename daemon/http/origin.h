/* Keeps other web sites out. A browser lets any page open a WebSocket to any port, which the Origin
 * header gives away; and a site can point its own name at this machine, which Host gives away. */
#ifndef DAEMON_HTTP_ORIGIN_H
#define DAEMON_HTTP_ORIGIN_H

#include "base/option.h"

/* Takes the two headers, each empty if absent, as they may be when no browser asks. `machine` is
 * this machine's host name, and `aliases` are those of --http-host. */
TxStatus origin_check(const char *host, const char *origin, const char *machine,
                      const TxStrings *aliases, TxError *error);

/* Refuses what is not a plain host name. */
TxStatus origin_check_alias(const char *name, TxError *error);

#endif

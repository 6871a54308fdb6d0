/* Has glibc hand freed memory back to the system, so that months of loads and changes of engine do
 * not leave the daemon as large as it ever was. */
#ifndef DAEMON_HEAP_TRIM_H
#define DAEMON_HEAP_TRIM_H

#include "daemon/daemon.h"

extern const Service heap_service;

#endif

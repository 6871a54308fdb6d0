/* How much may be sent to other hosts by UDP. A datagram's source can be forged, so without a quota
 * a few small questions could bury a third party in answers. */
#ifndef DAEMON_OSC_UDP_QUOTA_H
#define DAEMON_OSC_UDP_QUOTA_H

#include "daemon/osc/network.h"
#include "daemon/rate_limiter.h"

enum { QUOTA_HOSTS = 64 }; /* that have lately been sent to */

/* Zero it before its first use. */
typedef struct {
    RateLimiter total;
    struct {
        NetAddress address;
        RateLimiter limiter;
    } hosts[QUOTA_HOSTS];
} Quota;

/* Whether a datagram of `size` bytes may go to the host. If so, it is counted. */
bool quota_spend(Quota *quota, const NetAddress *host, size_t size, double now_s);

#endif

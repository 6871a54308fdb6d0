#include "daemon/osc/udp_quota.h"

/* Bytes. The burst holds all values of a dozen voices, and the rate the meters of twenty. */
static const Rate host_rate = {.burst = 96 << 10, .per_second = 32 << 10};
static const Rate total_rate = {.burst = 384 << 10, .per_second = 128 << 10};

enum { HEADER_BYTES = 28 }; /* of IPv4 and UDP */

/* A host gives up its place only when its token bucket is full, so that being forgotten gains it
 * nothing. Returns NULL if there is no place. */
static RateLimiter *limiter_of(Quota *quota, const NetAddress *host, double now_s)
{
    size_t vacant = QUOTA_HOSTS;
    for (size_t i = 0; i < QUOTA_HOSTS; i++) {
        if (quota->hosts[i].limiter.full_at_s <= now_s)
            vacant = i;
        else if (net_same_host(&quota->hosts[i].address, host))
            return &quota->hosts[i].limiter;
    }
    if (vacant == QUOTA_HOSTS)
        return NULL;
    quota->hosts[vacant].address = *host;
    return &quota->hosts[vacant].limiter;
}

bool quota_spend(Quota *quota, const NetAddress *host, size_t size, double now_s)
{
    if (net_is_loopback(host))
        return true;
    const double bytes = (double)(size + HEADER_BYTES);
    RateLimiter *limiter = limiter_of(quota, host, now_s);
    return limiter && limiter_spend(limiter, host_rate, bytes, now_s) &&
           limiter_spend(&quota->total, total_rate, bytes, now_s);
}

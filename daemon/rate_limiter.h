/* A token bucket: so much at once, and so much a second in the long run. */
#ifndef DAEMON_RATE_LIMITER_H
#define DAEMON_RATE_LIMITER_H

#include <math.h>
#include <stdbool.h>

typedef struct {
    double burst;
    double per_second;
} Rate;

/* Zeroed, it is full. */
typedef struct {
    double full_at_s;
} RateLimiter;

/* Spends nothing, and returns false, unless all of `amount` is there. */
static inline bool limiter_spend(RateLimiter *limiter, Rate rate, double amount, double now_s)
{
    const double full_at_s = fmax(limiter->full_at_s, now_s) + amount / rate.per_second;
    if (full_at_s > now_s + rate.burst / rate.per_second)
        return false;
    limiter->full_at_s = full_at_s;
    return true;
}

#endif

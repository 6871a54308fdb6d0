/* The time on the wall, for waits and limits. Sound keeps its own time, in frames. */
#ifndef TX_OS_CLOCK_H
#define TX_OS_CLOCK_H

/* Seconds on a clock that never jumps. Always above 0. */
double tx_monotonic_s(void);
/* Seconds since 1970 on the system's clock, which may be set. */
double tx_unix_time_s(void);

#endif

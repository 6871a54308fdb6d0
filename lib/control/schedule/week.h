/* Local time, and times that come round every week. */
#ifndef TX_CONTROL_SCHEDULE_WEEK_H
#define TX_CONTROL_SCHEDULE_WEEK_H

#include <stdint.h>

enum { TX_DAY_S = 86400, TX_WEEK_DAYS = 7, TX_EVERY_DAY = (1 << TX_WEEK_DAYS) - 1 };

/* From Monday on, in lower case. */
extern const char *const tx_weekday_names[TX_WEEK_DAYS];

/* Seconds since 1970 by the clocks of the local zone, on which each day has TX_DAY_S. */
typedef int64_t TxLocalTime;

/* The latest that those clocks have shown by a Unix time. It jumps ahead with them when summer time
 * begins, and stands still through the hour that they repeat when it ends. */
TxLocalTime tx_local_time(int64_t unix_s);
/* 0 is Monday. */
int tx_weekday(TxLocalTime time);

typedef struct {
    unsigned days; /* a bit for each weekday, and at least one */
    int second;    /* of the day */
} TxWeeklyTime;

/* When it last came, which may be at `time` itself; and when it comes next. */
TxLocalTime tx_weekly_latest(TxWeeklyTime weekly, TxLocalTime time);
TxLocalTime tx_weekly_next(TxWeeklyTime weekly, TxLocalTime time);

#endif

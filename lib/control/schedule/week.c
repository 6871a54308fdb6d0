#include "control/schedule/week.h"

#include <time.h>

enum {
    LONGEST_SETBACK_S = 3 * 3600,
    FIRST_WEEKDAY = 3, /* 1970 began on a Thursday */
};

const char *const tx_weekday_names[TX_WEEK_DAYS] = {"monday", "tuesday",  "wednesday", "thursday",
                                                    "friday", "saturday", "sunday"};

static long zone_offset_s(int64_t unix_s)
{
    struct tm parts;
    return localtime_r(&(time_t){(time_t)unix_s}, &parts) ? parts.tm_gmtoff : 0;
}

TxLocalTime tx_local_time(int64_t unix_s)
{
    const TxLocalTime shown = unix_s + zone_offset_s(unix_s);
    int64_t before = unix_s - LONGEST_SETBACK_S;
    const long old_offset_s = zone_offset_s(before);
    if (unix_s + old_offset_s <= shown)
        return shown;
    for (int64_t after = unix_s; after - before > 1;) {
        const int64_t middle = before + (after - before) / 2;
        if (zone_offset_s(middle) == old_offset_s)
            before = middle;
        else
            after = middle;
    }
    return before + old_offset_s > shown ? before + old_offset_s : shown;
}

/* Never negative, as a machine without a clock starts in 1970 and looks back a week from there. */
static int64_t modulo(int64_t number, int64_t divisor)
{
    return (number % divisor + divisor) % divisor;
}

int tx_weekday(TxLocalTime time)
{
    return (int)modulo((time - modulo(time, TX_DAY_S)) / TX_DAY_S + FIRST_WEEKDAY, TX_WEEK_DAYS);
}

static TxLocalTime search(TxWeeklyTime weekly, TxLocalTime from, int step_s)
{
    while (!(weekly.days >> tx_weekday(from) & 1))
        from += step_s;
    return from;
}

TxLocalTime tx_weekly_latest(TxWeeklyTime weekly, TxLocalTime time)
{
    return search(weekly, time - modulo(time - weekly.second, TX_DAY_S), -TX_DAY_S);
}

TxLocalTime tx_weekly_next(TxWeeklyTime weekly, TxLocalTime time)
{
    return search(weekly, time - modulo(time - weekly.second, TX_DAY_S) + TX_DAY_S, TX_DAY_S);
}

#include "clients/texture/render/start_option.h"

#include "config/schedule_section.h"

#include <time.h>

TxStatus read_start(const char *text, double *unix_s, TxError *error)
{
    struct tm wanted = {0};
    const char *rest = strptime(text, "%Y-%m-%d", &wanted);
    int second = 0;
    if (!rest || (*rest != ' ' && *rest != 'T') || !tx_parse_time_of_day(rest + 1, &second))
        return tx_fail(error, TX_INVALID,
                       "--start takes a local date and time such as \"2031-03-29 17:55\", not "
                       "\"%.60s\"",
                       text);
    wanted.tm_hour = second / 3600;
    wanted.tm_min = second / 60 % 60;
    wanted.tm_sec = second % 60;
    *unix_s = INFINITY;
    for (int summer = 0; summer < 2; summer++) {
        struct tm found = wanted;
        found.tm_isdst = summer;
        const time_t time = mktime(&found);
        if (found.tm_mday == wanted.tm_mday && found.tm_hour == wanted.tm_hour &&
            found.tm_min == wanted.tm_min)
            *unix_s = fmin(*unix_s, (double)time);
    }
    if (isfinite(*unix_s))
        return TX_OK;
    return tx_fail(error, TX_INVALID, "--start: the local calendar and clocks never show %s", text);
}

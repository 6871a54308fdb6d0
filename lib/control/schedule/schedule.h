/* Recalls scenes by local time and weekday. It looks at the clock every second and makes up for
 * whatever has passed, so a start, a step of the clock and summer time are all one case. */
#ifndef TX_CONTROL_SCHEDULE_SCHEDULE_H
#define TX_CONTROL_SCHEDULE_SCHEDULE_H

#include "control/address/table.h"
#include "control/schedule/week.h"

enum { TX_MAX_SCHEDULE_ENTRIES = 256 };

typedef struct {
    TxWeeklyTime at;
    char scene[TX_NAME_SIZE];
} TxScheduleEntry;

typedef struct {
    TxScheduleEntry entries[TX_MAX_SCHEDULE_ENTRIES]; /* those of one time apply in this order */
    size_t count;
} TxSchedulePlan;

TxStatus tx_schedule_add_addresses(TxServer *server, TxError *error);

/* Replaces the plan. If that puts another scene in force, it catches up. */
void tx_schedule_set(TxServer *server, const TxSchedulePlan *plan);
/* Has the next update put the settings as the past week's entries would have left them. */
void tx_schedule_catch_up(TxServer *server);
/* Whether any of its scenes sets the address. */
bool tx_schedule_governs(const TxServer *server, const char *address);
/* Has it be that Unix time now, and time run on with the sound. Until this is called a live server
 * follows the system's clock, and an offline one has no schedule. */
void tx_schedule_set_clock(TxServer *server, double unix_s);

#endif

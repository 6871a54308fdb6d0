/* The `schedule` of a config: a list of entries such as {at: "09:00", days: tue-sun, recall: day}.
 */
#ifndef TX_CONFIG_SCHEDULE_SECTION_H
#define TX_CONFIG_SCHEDULE_SECTION_H

#include "config/schema.h"

#define TX_SCHEDULE_KEY "schedule"

TxSection tx_schedule_section(TxServer *server);

/* Fails with tx_fail_at() if the config's schedule names a scene that the server lacks. */
TxStatus tx_schedule_check_scenes(const TxServer *server, const TxConfig *config, TxError *error);

/* Reads "H:MM" or "H:MM:SS" as seconds of the day. */
bool tx_parse_time_of_day(const char *text, int *second);

#endif

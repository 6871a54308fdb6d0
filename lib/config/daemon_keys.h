/* The keys at the top of a config or saved state that only the daemon heeds. Other programs pass
 * over them. */
#ifndef TX_CONFIG_DAEMON_KEYS_H
#define TX_CONFIG_DAEMON_KEYS_H

#define TX_SERVER_KEY "server"
#define TX_ACCESS_KEY "access"
#define TX_MAP_KEY "map"
#define TX_FEEDBACK_KEY "feedback"
#define TX_LEARNT_KEY "learnt"
#define TX_LEARNT_FROM_KEY "learnt-from"
#define TX_LEARNT_MODE_KEY "learnt-mode"
#define TX_RECORD_KEY "record"

#define TX_DAEMON_KEYS                                                                            \
    TX_SERVER_KEY, TX_ACCESS_KEY, TX_MAP_KEY, TX_FEEDBACK_KEY, TX_LEARNT_KEY, TX_LEARNT_FROM_KEY, \
        TX_LEARNT_MODE_KEY, TX_RECORD_KEY

#endif

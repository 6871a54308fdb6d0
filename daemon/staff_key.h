/* The secret in the staff's link, and the file that keeps it. */
#ifndef DAEMON_STAFF_KEY_H
#define DAEMON_STAFF_KEY_H

#include "base/error.h"

/* All of the text after the key is zeros. */
typedef struct {
    char text[129];
} StaffKey;

/* Reads the file, or makes it. A relative `name` lies in the config's folder, or else, where a
 * service may not write there, in `state_dir`, which may be NULL. A failure leaves `key` alone. */
TxStatus staff_key_load(const char *name, const char *config_folder, const char *state_dir,
                        StaffKey *key, TxError *error);

/* Takes a time that does not depend on the key. An empty key matches nothing. */
bool staff_key_matches(const StaffKey *key, const char *text);

#endif

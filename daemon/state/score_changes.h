/* Keeps what a score has set out of the saved state. A restart plays the score from its beginning,
 * which must find things as they were then, but for what the user has changed since. */
#ifndef DAEMON_STATE_SCORE_CHANGES_H
#define DAEMON_STATE_SCORE_CHANGES_H

#include "control/address/listeners.h"
#include "control/scene/snapshot.h"

#include <limits.h>

/* Starts zeroed, and follows no score. */
typedef struct {
    char path[PATH_MAX]; /* of the score that it follows, or empty */
    TxSnapshot users;    /* all settings, as they would be without it */
    TxSnapshot scored;   /* the addresses that it was the last to change */
} ScoreChanges;

/* Begins to follow this score, unless it does already. What another has set is now the user's. */
void score_changes_follow(ScoreChanges *changes, TxServer *server, const char *path);
void score_changes_clear(ScoreChanges *changes);

/* For each setting that changes, and each owner that is removed. */
void score_changes_hear(ScoreChanges *changes, TxServer *server, const TxChange *change);
/* Takes them out of a snapshot of all settings. False when out of memory. */
bool score_changes_undo(const ScoreChanges *changes, TxSnapshot *settings);

#endif

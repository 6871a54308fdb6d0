/* The saved state on disk: NAME.yaml, and NAME.previous.yaml to fall back on. All of this waits on
 * the disk. */
#ifndef DAEMON_STATE_FILES_H
#define DAEMON_STATE_FILES_H

#include "config/saved_state.h"

#include <limits.h>

/* Starts zeroed. */
typedef struct {
    char directory[PATH_MAX];
    char stem[PATH_MAX]; /* the files' path, up to their endings */
    int lock;            /* a descriptor, if above 0 */
    char *text;          /* what NAME.yaml holds, or NULL */
} StateFiles;

/* Claims the name, and reads the last good state, if there is one. Damaged files are set aside, and
 * a later version's are left as they are. After a failure nothing may be saved. */
TxStatus state_files_open(StateFiles *files, const char *directory, const char *name,
                          TxServer *server, TxSavedState *state, TxError *error);
void state_files_close(StateFiles *files);

/* Writes it atomically and durably, if it differs from what is there. With `again` it writes even
 * the same, so that the previous file catches up. A failure leaves the old state. */
TxStatus state_files_save(StateFiles *files, const TxSavedState *state, bool again, TxError *error);

#endif

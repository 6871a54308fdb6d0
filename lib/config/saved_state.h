/* The saved state: all settings, in the form of a config, and with them the config that was in
 * force. Restoring it and then applying what has been edited since is the same as if the daemon had
 * kept running and been told to reload. */
#ifndef TX_CONFIG_SAVED_STATE_H
#define TX_CONFIG_SAVED_STATE_H

#include "config/config.h"

/* Starts zeroed. Clear it after any of the functions below, whatever the result. */
typedef struct {
    TxConfig settings;
    TxConfig config;
    bool is_newer; /* a later textured wrote it, whether or not this one can read it */
} TxSavedState;

void tx_saved_state_clear(TxSavedState *state);

/* Copies what is to be saved, on the control thread. */
TxStatus tx_saved_state_take(TxServer *server, const TxConfig *config, TxSavedState *state,
                             TxError *error);
/* Makes the text, on any thread. Equal states give equal texts. */
TxStatus tx_saved_state_write(const TxSavedState *state, char **text, TxError *error);

/* Reads text, which it changes, and refuses one that has been cut short. */
TxStatus tx_saved_state_parse(char *text, const char *path, const TxSchema *schema,
                              TxSavedState *state, TxError *error);
/* Puts the state in force on a new server, and over it what has been edited in `config` since.
 * Whatever is refused becomes a notice. */
void tx_saved_state_restore(const TxSchema *schema, TxSavedState *state, const TxConfig *config);

/* Puts the state in force on any server, as tx_config_revert() does a config. */
TxStatus tx_saved_state_revert(const TxSchema *schema, TxSavedState *state, TxError *error);

/* How many of its config's settings a state that was just taken has otherwise, leaving aside those
 * that the schedule sets. `*first` then points
 * to the address of one, in the state. */
size_t tx_saved_state_count_hidden(TxServer *server, const TxSavedState *state, const char **first);

#endif

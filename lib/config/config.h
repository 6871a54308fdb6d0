/* A config is the tree of addresses as YAML. It is read in two steps, since the first waits on the
 * disk and the second needs the server's table. Errors begin with "FILE:LINE:COLUMN: ". */
#ifndef TX_CONFIG_CONFIG_H
#define TX_CONFIG_CONFIG_H

#include "config/schema.h"

enum { TX_CONFIG_VERSION = 1 };

void tx_config_clear(TxConfig *config);

/* The first step, from a file or from text, which it changes. Clear the config in any case. */
TxStatus tx_config_read(const char *path, TxConfig *config, TxError *error);
TxStatus tx_config_parse(char *text, const char *path, TxConfig *config, TxError *error);

/* The second step: checks everything and fills in the entries. It changes no setting. */
TxStatus tx_config_interpret(TxConfig *config, const TxSchema *schema, unsigned flags,
                             TxError *error);

/* Makes the voices, corpora and all else as a start from `config` would, and leaves alone what is
 * so already. Scenes that it does not define stay, and so do the addresses that `spared` matches.
 */
TxStatus tx_config_revert(const TxSchema *schema, uint64_t sender, const TxConfig *config,
                          const char *spared, TxError *error);

/* Sends what differs between two configs, as a patient sender with this id. What `config` no
 * longer has goes back to its default, or is freed. It goes on past a refusal, and returns the
 * first. */
TxStatus tx_config_apply(const TxSchema *schema, uint64_t sender, const TxConfig *before,
                         const TxConfig *config, TxError *error);

/* Puts the config's name before an error that begins with a place. Yields `status`. */
TxStatus tx_config_blame(const TxConfig *config, TxStatus status, TxError *error);
/* Adds the entries of the scene at `stem`, by their addresses within it. False when out of memory.
 */
bool tx_config_scene_content(const TxConfig *config, const char *stem, TxSnapshot *content);

#endif

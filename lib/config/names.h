/* Names are free to choose, so the table cannot tell a mistyped one. The rest of the config can. */
#ifndef TX_CONFIG_NAMES_H
#define TX_CONFIG_NAMES_H

#include "config/schema.h"

/* Refuses a voice's corpus, or a scene's voice, that differs from the config's own in letter case
 * alone. Any other corpus that nothing loads gets a notice, since OSC may load it later. */
TxStatus tx_config_check_names(const TxConfig *config, const TxSchema *schema, TxError *error);

#endif

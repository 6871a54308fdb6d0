/* Turns the value at one key of a config into a checked entry. */
#ifndef TX_CONFIG_VALUES_H
#define TX_CONFIG_VALUES_H

#include "config/keys.h"

typedef struct {
    TxConfig *config;
    const TxSchema *schema;
    unsigned flags; /* TxConfigFlag */
} TxReading;

/* Appends to the config's entries, unless the node is empty. However a value was spelled, it is
 * kept in one form, so that only a change of meaning counts as an edit. */
TxStatus tx_config_add_entry(const TxReading *reading, const TxKey *key, const TxNode *node,
                             TxError *error);

#endif

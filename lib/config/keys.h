/* Follows the keys of a config down the table of addresses. */
#ifndef TX_CONFIG_KEYS_H
#define TX_CONFIG_KEYS_H

#include "config/schema.h"

/* Where the keys so far have led. */
typedef struct {
    char path[TX_ADDRESS_SIZE]; /* in the table's letter case */
    size_t scene_length;        /* of the "/scene/S" before an address that a scene holds, or 0 */
    bool is_address;
    TxForm form;    /* of an address, such as one that has "/curve" after it */
    bool is_branch; /* more keys can follow */
} TxKey;

/* Adds the node's key, which may hold slashes, to the path of its parent. A failure has the place
 * of the part that is wrong, and the nearest that would be right. */
TxStatus tx_key_follow(const TxSchema *schema, const char *parent, const TxNode *node, TxKey *key,
                       TxError *error);

#endif

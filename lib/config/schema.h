/* What a config can speak of, and what it holds once it is read. */
#ifndef TX_CONFIG_SCHEMA_H
#define TX_CONFIG_SCHEMA_H

#include "control/scene/snapshot.h"
#include "yaml/node.h"

/* A key at the top of a config that is no address, and belongs to some other part of the program.
 * Without functions it is passed over. A node may be NULL, for a section that is not there. */
typedef struct {
    const char *key;
    void *context;
    /* Changes nothing, and fails with tx_fail_at(). */
    TxStatus (*check)(void *context, const TxNode *section, TxError *error);
    /* Puts a checked section in force, in place of all that was. */
    void (*apply)(void *context, const TxNode *section);
} TxSection;

/* All that a config can speak of. */
typedef struct {
    TxServer *server;
    TX_ARRAY(TxSection) sections;
    /* Called between keys, since checking a large config can take seconds. May be NULL. */
    void (*yield)(TxServer *server);
} TxSchema;

/* Starts zeroed, which is an empty config. */
typedef struct {
    char *path;
    char *folder;
    TxNode *root; /* NULL for a file with nothing in it */
    /* Checked values. What a scene holds lies under it, as in /scene/calm/voice/bed/gain. */
    TxSnapshot entries;
} TxConfig;

typedef enum {
    /* A relative path that is not beside the config is left for the media directories. */
    TX_CONFIG_HAS_MEDIA = 1,
    /* We wrote it: its paths stand as they are, and its values were checked then. */
    TX_CONFIG_SAVED = 2,
} TxConfigFlag;

/* For the address of an entry that a scene holds, the address within it; otherwise NULL. */
static inline const char *tx_address_in_scene(const char *address)
{
    if (!tx_address_is_under(address, "/scene"))
        return NULL;
    const char *within = strchr(address + strlen("/scene/"), '/');
    return within && strchr(within + 1, '/') ? within : NULL;
}

#endif

/* A config is the tree of addresses as YAML. It is read in two steps, since the first waits on the
 * disk and the second needs the server's table. Errors begin with "FILE:LINE:COLUMN: ". */
#ifndef TX_CONFIG_CONFIG_H
#define TX_CONFIG_CONFIG_H

#include "control/scene/snapshot.h"
#include "yaml/node.h"

enum { TX_CONFIG_VERSION = 1 };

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

void tx_config_clear(TxConfig *config);

/* The first step, from a file or from text, which it changes. Clear the config in any case. */
TxStatus tx_config_read(const char *path, TxConfig *config, TxError *error);
TxStatus tx_config_parse(char *text, const char *path, TxConfig *config, TxError *error);

typedef enum {
    /* A relative path that is not beside the config is left for the media directories. */
    TX_CONFIG_HAS_MEDIA = 1,
    /* We wrote it: its paths stand as they are, and its values were checked then. */
    TX_CONFIG_SAVED = 2,
} TxConfigFlag;

/* The second step: checks everything and fills in the entries. It changes no setting. */
TxStatus tx_config_interpret(TxConfig *config, const TxSchema *schema, unsigned flags,
                             TxError *error);

/* Sends what differs between two configs, as a patient sender with this id. What `config` no
 * longer has goes back to its default, or is freed. It goes on past a refusal, and returns the
 * first. */
TxStatus tx_config_apply(const TxSchema *schema, uint64_t sender, const TxConfig *before,
                         const TxConfig *config, TxError *error);

/* Puts the config's name before an error that begins with a place. Yields `status`. */
TxStatus tx_config_blame(const TxConfig *config, TxStatus status, TxError *error);
/* For the address of an entry that a scene holds, the address within it; otherwise NULL. */
const char *tx_address_in_scene(const char *address);
/* Adds those entries, by their addresses within the scene at `stem`. False when out of memory. */
bool tx_config_scene_content(const TxConfig *config, const char *stem, TxSnapshot *content);

#endif

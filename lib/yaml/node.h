/* A YAML document as a tree, in which each node knows where it was written. */
#ifndef TX_YAML_NODE_H
#define TX_YAML_NODE_H

#include "base/array.h"
#include "base/common.h"
#include "base/text.h"

typedef enum { TX_NODE_EMPTY, TX_NODE_WORD, TX_NODE_LIST, TX_NODE_MAP } TxNodeKind;

typedef struct TxNode TxNode;

struct TxNode {
    TxNodeKind kind;
    char *key;  /* in a map, where no two are the same; otherwise NULL */
    char *text; /* of a word; of an empty node, how that was spelled, such as "~" */
    TX_ARRAY(TxNode *) children;
    TxTextPlace key_place;
    TxTextPlace place;
    bool quoted;     /* so never a number */
    bool beside;     /* as a path, it begins with something in the document's folder */
    bool incomplete; /* memory ran out while a child was added */
};

/* Accepts NULL, as do the parents and nodes of all the functions below. */
void tx_node_free(TxNode *node);

/* A root. NULL when out of memory. */
TxNode *tx_node_new(TxNodeKind kind);
/* Each adds a child and returns it, or returns NULL when out of memory, which writing the tree
 * then reports. `key` is NULL in a list. */
TxNode *tx_node_add(TxNode *parent, const char *key, TxNodeKind kind);
TxNode *tx_node_add_value(TxNode *parent, const char *key, TxValue value);
TxNode *tx_node_add_copy(TxNode *parent, const char *key, const TxNode *node);
/* Whether no memory ran out anywhere in the tree. */
bool tx_node_is_complete(const TxNode *node);

/* A map's child with this key in any letter case, or NULL. */
const TxNode *tx_node_find(const TxNode *map, const char *key);
/* A word as a number or as text; it points into the node. */
TxValue tx_node_value(const TxNode *word);
bool tx_nodes_equal(const TxNode *a, const TxNode *b);

/* Fails with "LINE:COLUMN: ...". Whoever knows the file puts its name in front. */
TxStatus tx_fail_at(TxError *error, TxTextPlace place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Refuses all but a map or an empty node. With `keys`, which ends with NULL, it also refuses any
 * other key, and names the nearest. */
TxStatus tx_node_check_map(const TxNode *node, const char *const *keys, TxError *error);

typedef TX_ARRAY(const TxNode *) TxNodes;

/* Lists a word, or the words of a list, or of a list of lists. Free `words->items` in any case. */
TxStatus tx_node_words(const TxNode *node, TxNodes *words, TxError *error);

#endif

/* YAML text to and from trees. */
#ifndef TX_YAML_TEXT_H
#define TX_YAML_TEXT_H

#include "yaml/node.h"

enum {
    TX_MAX_YAML_DEPTH = 32,
    TX_MAX_YAML_NODES = 1000000, /* with aliases written out */
    TX_MAX_YAML_ANCHORS = 1024,
};

/* YAML holds only Unicode, and a file's name need not be. Such a word has this tag, and %XX for
 * each byte that is not plain ASCII. */
#define TX_YAML_BYTES_TAG "!bytes"

/* Reads one document from UTF-8, which it changes. It follows aliases and "<<", takes tabs for
 * indentation, and refuses a repeated key. Errors begin with "LINE:COLUMN: ". */
TxStatus tx_yaml_parse(char *text, TxNode **root, TxError *error);

/* The text ends with the line "...", by which a whole file can be told from a cut one. */
TxStatus tx_yaml_write(const TxNode *root, char **text, TxError *error);

/* Whether YAML takes this for nothing unless it is quoted. */
bool tx_yaml_is_null(const char *word);

#endif

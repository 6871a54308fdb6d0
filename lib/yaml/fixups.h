/* What people type that YAML would refuse or misread. Errors begin with "LINE:COLUMN: ". */
#ifndef TX_YAML_FIXUPS_H
#define TX_YAML_FIXUPS_H

#include "yaml/node.h"

/* Makes spaces of tabs that indent, and of no-break spaces outside words. It refuses tabs on some
 * lines and spaces on others under one top key, since their shape depends on the editor. */
TxStatus tx_yaml_mend_indentation(char *text, TxError *error);

/* In brackets a decimal comma splits a number in two. This joins {gain: -6,5} again, and
 * {outputs: 1,2,3} too. It refuses
 * [0, 2,5], which could mean two things. [0,2,5] is three numbers. */
TxStatus tx_yaml_mend_decimal_commas(TxNode *collection, TxError *error);

/* The likely cause of one of libyaml's complaints, to put after it; or "". */
const char *tx_yaml_hint(const char *problem);

#endif

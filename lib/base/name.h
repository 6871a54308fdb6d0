/* The names of corpora, voices, regions and scenes: 1 to 32 of A-Z a-z 0-9 _ -. */
#ifndef TX_BASE_NAME_H
#define TX_BASE_NAME_H

#include "base/error.h"

enum {
    TX_NAME_SIZE = 33,
    TX_ADDRESS_SIZE = 256, /* the longest address or pattern, with its NUL */
};

TxStatus tx_name_check(const char *name, TxError *error);

#endif

#include "base/name.h"

#include <string.h>

static const char allowed[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-";

TxStatus tx_name_check(const char *name, TxError *error)
{
    const size_t length = strlen(name);
    if (length >= 1 && length < TX_NAME_SIZE && strspn(name, allowed) == length)
        return TX_OK;
    return tx_fail(error, TX_INVALID, "\"%.40s\" is not a name: use 1 to 32 of A-Z a-z 0-9 _ -",
                   name);
}

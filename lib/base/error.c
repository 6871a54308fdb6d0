#include "base/error.h"

#include "base/common.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void tx_error_set(TxError *error, const char *format, ...)
{
    if (!error)
        return;
    char text[sizeof error->text + 1];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    size_t length = strnlen(text, sizeof error->text - 1);
    while (length > 0 && tx_utf8_continues(text[length]))
        length--;
    memcpy(error->text, text, length);
    error->text[length] = '\0';
}

TxStatus tx_fail_errno(TxError *error, const char *path)
{
    const int code = errno;
    char reason[128];
    return tx_fail(error, code == ENOENT ? TX_NOT_FOUND : TX_IO, "%s: %s", path,
                   strerror_r(code, reason, sizeof reason));
}

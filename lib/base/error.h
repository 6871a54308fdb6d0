/* A failure is a status and a sentence that a musician can act on. */
#ifndef TX_BASE_ERROR_H
#define TX_BASE_ERROR_H

#include "textured.h"

/* Writes the sentence, cut to fit on a character's boundary. It may quote `error->text`. */
void tx_error_set(TxError *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Writes the sentence and yields `status`: `return tx_fail(error, TX_INVALID, "...")`. */
#define tx_fail(error, status, ...) (tx_error_set(error, __VA_ARGS__), (status))

static inline TxStatus tx_no_memory(TxError *error)
{
    return tx_fail(error, TX_NO_MEMORY, "out of memory");
}

static inline TxStatus tx_cancelled(TxError *error)
{
    return tx_fail(error, TX_CANCELLED, "cancelled");
}

/* Fails with "PATH: what errno says", as TX_NOT_FOUND if that is what it says, or else TX_IO. */
TxStatus tx_fail_errno(TxError *error, const char *path);

#endif

/* Results kept on disk under a key of content and settings. */
#ifndef TX_CORPUS_CACHE_H
#define TX_CORPUS_CACHE_H

#include "base/error.h"

#include <limits.h>

/* A plain value, so that each worker can have its own copy. */
typedef struct {
    char directory[PATH_MAX]; /* empty for no cache */
    uint64_t limit_bytes;     /* 0 takes the default */
} TxCache;

#endif

/* Results kept on disk under a key of content and settings. An entry is one file, KIND/KEY, that
 * stands alone, so two caches merge by copying files and any file may be deleted at any time.
 * Whatever goes wrong merely makes an entry missing. These wait on the disk; any thread and any
 * number of processes may use one cache at once. */
#ifndef TX_CORPUS_CACHE_H
#define TX_CORPUS_CACHE_H

#include "base/array.h"
#include "base/error.h"

#include <limits.h>
#include <time.h>

#define TX_DEFAULT_CACHE_BYTES (UINT64_C(4) << 30)

/* Left free for the saved state, and for everything else on the disk. */
enum { TX_SPARED_DISK_BYTES = 64 << 20 };

/* A plain value, so that each worker can have its own copy. */
typedef struct {
    char directory[PATH_MAX]; /* empty for no cache */
    uint64_t limit_bytes;     /* for each kind of entry; 0 takes the default */
} TxCache;

uint64_t tx_cache_limit(const TxCache *cache);

typedef struct {
    const char *name; /* of its folder */
    uint32_t version; /* entries written under another version are missing */
} TxCacheKind;

/* Made of A-Z a-z 0-9 _ - alone. */
typedef struct {
    char text[96];
} TxCacheKey;

TxCacheKey tx_cache_key_of(uint64_t hash);

typedef TX_ARRAY(TxCacheKey) TxCacheKeys;

/* The entry's bytes, to be freed with free(), or NULL if it is missing, damaged or outdated. */
void *tx_cache_get(const TxCache *cache, TxCacheKind kind, const char *key, size_t *size);
/* Stores or replaces an entry, all or nothing, and trims its kind to the limit. A failure leaves
 * the caller's work as good as before, so it may be ignored. */
TxStatus tx_cache_put(const TxCache *cache, TxCacheKind kind, const char *key, const void *bytes,
                      size_t size, TxError *error);
/* The keys that begin with `prefix`, sorted. Getting one can still fail. Free `items`. */
TxCacheKeys tx_cache_list(const TxCache *cache, TxCacheKind kind, const char *prefix);
void tx_cache_remove(const TxCache *cache, TxCacheKind kind, const char *key);

/* The two halves of tx_cache_put(), for whoever stores many entries in a row. Trimming removes
 * the least lately used first, but none used at or after `spared_since`. */
TxStatus tx_cache_store(const TxCache *cache, TxCacheKind kind, const char *key, const void *bytes,
                        size_t size, TxError *error);
void tx_cache_trim(const TxCache *cache, TxCacheKind kind, time_t spared_since);

/* For entries too large to handle whole: where one lies, and the same with its folder made. */
bool tx_cache_path(const TxCache *cache, TxCacheKind kind, const char *key, char path[PATH_MAX]);
TxStatus tx_cache_prepare(const TxCache *cache, TxCacheKind kind, const char *key,
                          char path[PATH_MAX], TxError *error);

#endif
